import { cleanText, line, p, readBody, run, set, style, tag } from './fixtures.ts';

const font = (name) => `<w:rFonts w:ascii="${name}" w:hAnsi="${name}"/>`;
const symbol = (name, code) => tag('r', `<w:sym w:font="${name}" w:char="${code}"/>`);
const mark = (type, data = '') => tag('r', tag('fldChar', data && tag('ffData', data), `w:fldCharType="${type}"`));
const code = (text) => tag('r', tag('instrText', text));
const field = (instruction, result = '', data = '') =>
  mark('begin', data) + instruction + (result && mark('separate') + result) + mark('end');
const control = (properties, content) => tag('sdt', tag('sdtPr', properties) + tag('sdtContent', content));
const m = (name, ...content) => `<m:${name}>${content.join('')}</m:${name}>`;
const term = (name, text) => m(name, m('r', m('t', text)));
const quarter = m('f', term('num', 1), term('den', 4));
const square = m('sSup', term('e', 'x'), term('sup', 2));
const UP = set('vertAlign', 'superscript');

test.each([
  [
    '−5 °C, 9 µl',
    `${symbol('Symbol', 'F02D')}${run('5 ')}${symbol('Symbol', 'B0')}${run('C, 9 ')}${run('m', font('Symbol'))}${run('l')}`,
  ],
  ['☒☒☒☐☐✓', ['F0FE', 'F0FD', 'F078', 'F0A8', 'F06F', 'F0FC'].map((sign) => symbol('Wingdings', sign)).join('')],
  ['☒ ☐', run('þ \uF0A8', font('Wingdings'))],
  ['10^-3 on the 1st', run('10') + run('-', UP) + run('3', UP) + run(' on the 1') + run('st', UP)],
  ['70^2', run('70') + run('2', set('position', 6))],
  ['101_2', run('101') + run('2', set('position', -2) + set('sz', 16))],
  ['Sum 70', run('Sum ', set('position', 6)) + run('70', set('position', 6))],
  ['~~90~~ 80', `${run('90', '<w:strike/>')}${run(' 80')}`],
  [
    'B',
    field(code('FORMDROPDOWN'), '', tag('ddList', set('default', 1) + set('listEntry', 'A') + set('listEntry', 'B'))),
  ],
  ['☒', field(code('FORMCHECKBOX'), '', tag('checkBox', `${set('default', 0)}<w:checked/>`))],
  ['due', field(code('IF ') + field(code('MERGEFIELD a'), run('77')) + code('> 0 "due"'), run('due'))],
  ['±', field(code('SYMBOL 177 \\f "Symbol" \\s 10'))],
  ['2 3/8', run('2') + field(code('EQ \\f(3,8)'))],
  ['[Your name]', field(code('MACROBUTTON NoMacro [Your name]'))],
  ['Rent', run('Rent') + field(code('XE "Costs"')) + field(code('PAGE'))],
  ['[Pick a date]', control('<w:showingPlcHdr/>', run('Pick ') + run('a date'))],
  ['☒', control(`<w14:checkbox>${set('checked', 1)}</w14:checkbox>`, run('Y'))],
  ['Total', run('Total', `${set('color', 'FFFFFF')}<w:shd w:fill="000080"/>`)],
  ['No', control('<w14:checkbox/>', tag('del', run('☒'))) + run('No')],
  ['3 1/4', run('3') + m('oMath', quarter)],
  ['1/4 x^2', m('oMath', quarter, square)],
  ['(a+b)/(x^2)', m('oMath', m('f', term('num', 'a+b'), m('den', square)))],
  ['∛(n+1)', m('oMath', m('rad', term('deg', 3), term('e', 'n+1')))],
  [
    '∑_(i=1)^n i',
    m('oMath', m('nary', m('naryPr', set('chr', '∑')), term('sub', 'i=1'), term('sup', 'n'), term('e', 'i'))),
  ],
  [
    '(1, 2; 3, 4)',
    m('oMath', m('d', m('e', m('m', m('mr', term('e', 1), term('e', 2)), m('mr', term('e', 3), term('e', 4)))))),
  ],
])('a paragraph shows %s', (text, content) => {
  expect(cleanText(p(content))).toBe(text);
});

test('styles hide, raise and change the font, through those that they are based on', () => {
  const styles = [
    style('Secret', tag('rPr', '<w:vanish/>')),
    style('Margin', set('basedOn', 'Secret')),
    style('Power', set('basedOn', 'Power') + tag('rPr', UP)),
    style('Greek', tag('rPr', font('Symbol'))),
  ].join('');
  const styled = (text, id) => run(text, set('rStyle', id));
  const body = [
    p(run('5') + styled('3', 'Power') + styled(' W', 'Greek') + styled('cost 8', 'Margin')),
    line('cost 9', set('pStyle', 'Margin')),
    p(run('shown', set('vanish', 0)) + styled(' twice', 'Secret'), set('pStyle', 'Margin')),
  ];
  const { text, warnings } = readBody(body.join(''), { styles });
  expect(text).toMatch(/^5\^3 [ΩΩ]\nshown twice$/);
  expect(warnings).toEqual(['a.docx has hidden text (paragraph 1, paragraph 2). It was left out.']);
});

const drawn = (content, size = 3_600_000) =>
  tag('r', tag('drawing', `<wp:inline><wp:extent cx="${size}" cy="${size}"/>${content}</wp:inline>`));

test.each([
  ['a chart', drawn('<c:chart r:id="a"/>')],
  ['a picture', drawn('<a:blip r:embed="a"/>')],
  ['a drawing of an unknown kind', drawn('<a:graphicData uri="x/model3d"/>')],
  ['a SmartArt diagram', drawn('<dgm:relIds r:dm="missing"/>')],
  ['an embedded object', tag('r', tag('object', '<v:shape><v:imagedata r:id="a"/></v:shape><o:OLEObject/>'))],
  ['a comment', tag('r', tag('commentReference'))],
  ['handwriting', tag('r', tag('contentPart'))],
  ['a link to a subdocument', tag('subDoc')],
  ['an element <w:novelty>', tag('novelty', run('x'))],
  ['a field DATE without a saved result', tag('fldSimple', '', 'w:instr="DATE"')],
  ['a field EQ without a saved result', field(code('EQ \\a(1,2)'))],
  ['a field that never ends', mark('begin') + run('x')],
  ['a sign that has no known meaning', symbol('House Signs', 'F041')],
  ['white text', run('Pay 9', set('color', 'FFFFFF'))],
  ['text in a font of signs', run('4', font('Zapf Dingbats'))],
])('%s gives a warning', (what, content) => {
  const { warnings } = readBody(line('Title') + p(content));
  expect(warnings).toEqual([expect.stringMatching(`^a.docx has ${what}.*\\(paragraph 2\\)`)]);
});

test('text boxes and diagrams stand apart, and a logo is no omission', () => {
  const point = (id, text) =>
    `<dgm:pt modelId="${id}"><dgm:t><a:p><a:r><a:t>${text}</a:t></a:r></a:p></dgm:t></dgm:pt>`;
  const link = (id, order) => `<dgm:cxn srcId="1" destId="${id}" srcOrd="${order}"/>`;
  const diagramData = point(3, 'Legal') + point(2, 'Sales') + point(1, 'Board') + link(3, 1) + link(2, 0);
  const body = [
    p(run('Pay 1') + drawn(tag('txbxContent', line('Box 7'))) + run('50') + drawn('<a:blip r:embed="a"/>', 500_000)),
    p(drawn('<dgm:relIds r:dm="diagramData"/>')),
  ];
  expect(cleanText(body.join(''), { diagramData })).toBe('Pay 150\nBox 7\n\n- Board\n  - Sales\n  - Legal');
});

test('a control shows the data that it is bound to', () => {
  const bound = (place, text) =>
    p(control(`<w:text/><w:dataBinding w:storeItemID="{A}" w:xpath="/w:customXml[1]/n:sum[${place}]"/>`, run(text)));
  const parts = { customXml: '<sum>5</sum><sum>62</sum>', id: '<datastoreItem itemID="{a}"/>' };
  const entries = { 'word/_rels/customXml.rels': '<Relationship Type="x/customXmlProps" Target="id"/>' };
  expect(readBody(bound(2, '0') + bound(3, 'saved'), parts, entries).text).toBe('62\nsaved');
});
