import { cleanText, line, p, readBody, run, set, style, tag } from './fixtures.ts';

describe('numbering', () => {
  const level = (depth, format, text, more = '') =>
    tag('lvl', set('start', 1) + set('numFmt', format) + set('lvlText', text) + more, `w:ilvl="${depth}"`);
  const kind = (id, content) => tag('abstractNum', content, `w:abstractNumId="${id}"`);
  const list = (id, of, more = '') => tag('num', set('abstractNumId', of) + more, `w:numId="${id}"`);
  const member = (id, depth = 0) => tag('numPr', set('ilvl', depth) + set('numId', id));
  const labels = (members, parts) =>
    cleanText(members.map((properties) => line('x', properties)).join(''), parts)
      .replace(/ ?x/g, '')
      .split('\n');

  test.each([
    ['decimalZero', '01', '02'],
    ['ordinal', '1st', '2nd'],
    ['ordinalText', 'First', 'Second'],
    ['chineseCounting', '一', '二'],
    ['cardinalText', 'One', 'Two'],
  ])('spells %s', (format, ...expected) => {
    expect(labels([member(1), member(1)], { numbering: kind(0, level(0, format, '%1')) + list(1, 0) })).toEqual(
      expected,
    );
  });

  test('follows overrides, legal numbers and levels that never restart', () => {
    const levels = level(0, 'upperRoman', '%1') + level(1, 'lowerLetter', '%1.%2', `<w:isLgl/>${set('lvlRestart', 0)}`);
    const override = tag('lvlOverride', set('startOverride', 5) + level(0, 'upperLetter', '%1)'), 'w:ilvl="0"');
    const members = [member(1), member(1, 1), member(1), member(1, 1), member(2), member(2)];
    const numbering = kind(0, levels) + list(1, 0) + list(2, 0, override);
    expect(labels(members, { numbering })).toEqual(['I', '1.1', 'II', '2.2', 'E)', 'F)']);
  });

  test('follows styles', () => {
    const levels = level(0, 'decimal', '%1') + level(1, 'decimal', '%1.%2', set('pStyle', 'Sub'));
    const numbering = kind(0, levels) + kind(1, set('numStyleLink', 'Top')) + list(1, 0) + list(2, 1);
    const styles = style('Top', tag('pPr', tag('numPr', set('numId', 1)))) + style('Sub', set('basedOn', 'Top'));
    const members = [set('pStyle', 'Top'), set('pStyle', 'Sub'), set('pStyle', 'Top') + member(0), member(2)];
    expect(labels(members, { numbering, styles })).toEqual(['1', '1.1', '', '2']);
  });

  test('keeps a bullet that is a box, and warns of an unknown format', () => {
    const levels =
      level(0, 'bullet', '\uF0FE', tag('rPr', '<w:rFonts w:ascii="Wingdings"/>')) + level(1, 'ganada', '%2');
    const body = line('Paid', member(1)) + line('x', member(1, 1));
    expect(readBody(body, { numbering: kind(0, levels) + list(1, 0) })).toMatchObject({
      text: '☒ Paid\n1 x',
      warnings: [expect.stringContaining('list numbers in a format that is not known (paragraph 2)')],
    });
  });

  test('skips a paragraph that was deleted or moved away, and joins one that lost its mark', () => {
    const gone = (how) => p(tag(how, run('Old')), member(1) + tag('rPr', tag(how)));
    const body =
      gone('del') + gone('moveFrom') + line('Net ', member(1) + tag('rPr', tag('del'))) + line('30', member(1));
    expect(cleanText(body, { numbering: kind(0, level(0, 'decimal', '%1.')) + list(1, 0) })).toBe('1. Net 30');
  });
});

describe('a table', () => {
  const cell = (text, properties = '') => tag('tc', tag('tcPr', properties) + line(text));
  const row = (cells, properties = '') => tag('tr', tag('trPr', properties) + cells.join(''));
  const table = (...rows) => tag('tbl', rows.join(''));

  test('keeps each value in its column', () => {
    const body = table(
      row([cell('Site'), cell('In'), cell('Out')]),
      row([cell('7')], set('gridBefore', 2)),
      row([cell('North', set('vMerge', 'restart')), cell('1'), cell('2')]),
      row([cell('', '<w:vMerge/>'), cell('3'), cell('4')]),
      row([cell('Gone'), cell('8'), cell('9')], tag('del')),
      row([cell('Sum', set('hMerge', 'restart')), cell('', '<w:hMerge/>'), cell('0', tag('cellDel')), cell('13')]),
    );
    expect(cleanText(body)).toBe(
      '| Site | In | Out |\n|  |  | 7 |\n| North | 1 | 2 |\n| North | 3 | 4 |\n| Sum |  | 13 |',
    );
  });

  test('that is a form repeats no answer', () => {
    const wide = (text) => cell(text, set('gridSpan', 2));
    const body = table(row([wide('Ann'), wide('☒ Yes')]), row([cell('Town'), wide('Street'), cell('Floor')]));
    expect(cleanText(body)).toBe('| Ann |  | ☒ Yes |  |\n| Town | Street |  | Floor |');
  });

  test('within a cell stays there, unless the outer one only lays out the page', () => {
    const outer = row([cell('Ink'), tag('tc', table(row([cell('red'), cell('2')]), row([cell('blue'), cell('3')])))]);
    expect(cleanText(table(row([cell('Item'), cell('Kinds')]), outer))).toBe(
      '| Item | Kinds |\n| Ink | red ¦ 2; blue ¦ 3 |',
    );
    expect(cleanText(table(outer))).toBe('Ink\n\n| red | 2 |\n| blue | 3 |');
  });
});

describe('a header', () => {
  const reference = (type, id) => `<w:headerReference w:type="${type}" r:id="${id}"/>`;
  const references = reference('default', 'header1') + reference('first', 'header2') + reference('even', 'header3');
  const parts = { header1: line('Usual'), header2: line('First'), header3: line('Even'), header4: line('Orphan') };
  const body = line('Body', tag('sectPr', references));

  test('is read only when a page shows it', () => {
    expect(cleanText(body, parts)).toBe('Usual\n\nBody');
    expect(cleanText(body + tag('sectPr', '<w:titlePg/>'), parts)).toBe('Usual\n\nFirst\n\nBody');
    expect(cleanText(body, { ...parts, settings: '<w:evenAndOddHeaders/>' })).toBe('Usual\n\nEven\n\nBody');
  });

  test('names its watermark', () => {
    const shape = '<v:shape id="PowerPlusWaterMarkObject1"><v:textpath string="VOID"/></v:shape>';
    expect(cleanText(body, { header1: p(tag('r', tag('pict', shape))) })).toBe('[Watermark: VOID]\n\nBody');
  });
});

test('notes are told apart, and go with their reference', () => {
  const refer = (kind, id) =>
    tag('r', tag('rPr', set('vertAlign', 'superscript')) + tag(`${kind}Reference`, '', `w:id="${id}"`));
  const note = (kind, id, text) => tag(kind, line(text), `w:id="${id}"`);
  const body = p(run('Fee') + refer('footnote', 1) + tag('del', refer('footnote', 2)) + refer('endnote', 1));
  const parts = {
    footnotes: note('footnote', 1, 'Net') + note('footnote', 2, 'Old'),
    endnotes: note('endnote', 1, 'Law'),
  };
  expect(cleanText(body, parts)).toBe('Fee[^1][^endnote-1]\n\n[^1]: Net\n\n[^endnote-1]: Law');
});
