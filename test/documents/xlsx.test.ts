import { readOffice, sheetsIn } from '../../documents/office/read-office.ts';
import { sheetDocuments } from '../../documents/tables/rows.ts';
import { read, zip } from './fixtures.ts';

const relations = (types) =>
  `<Relationships>${types.map((type) => `<Relationship Id="${type}" Type="x/${type}" Target="/xl/${type}.xml"/>`).join('')}</Relationships>`;

/** A row is its cells between bars, and is hidden if it starts with a dot. A cell that starts with `<` is markup. */
function workbook(lines, { merges = [], more = '', parts = {}, styles = '' } = {}) {
  const cell = (text) => (text.startsWith('<') ? text : `<c t="inlineStr"><is><t>${text}</t></is></c>`);
  const rows = lines.map(
    (line) => `<row hidden="${line[0] === '.'}">${line.replace(/^\./, '').split('|').map(cell).join('')}</row>`,
  );
  const merged = merges.map((range) => `<mergeCell ref="${range}"/>`).join('');
  return zip({
    'xl/workbook.xml': '<workbook><sheet name="S" r:id="worksheet"/></workbook>',
    'xl/_rels/workbook.xml.rels': relations(['worksheet', 'styles']),
    'xl/styles.xml': `<styleSheet>${styles}</styleSheet>`,
    'xl/worksheet.xml': `<worksheet><sheetData>${rows.join('')}</sheetData><mergeCells>${merged}</mergeCells>${more}</worksheet>`,
    'xl/_rels/worksheet.xml.rels': relations(Object.keys(parts)),
    ...Object.fromEntries(Object.entries(parts).map(([type, content]) => [`xl/${type}.xml`, content])),
  });
}

function contentOf(lines, options) {
  const { text, warnings } = readOffice({ name: 'a.xlsx', bytes: workbook(lines, options) });
  return { lines: text.split('\n').slice(1), warnings };
}

const rowsOf = (lines, options, input = {}) => [...sheetDocuments('a.xlsx', sheetsIn(workbook(lines, options)), input)];
const hiding = (column) => `<cols><col min="${column}" max="${column}" hidden="1"/></cols>`;
const containing = (...pieces) => pieces.map((piece) => expect.stringContaining(piece));

test('fonts keep their meaning, in runs and in cell styles', () => {
  const run = (text, font) => `<r><rPr>${font}</rPr><t>${text}</t></r>`;
  const rich = (...runs) => `<c t="inlineStr"><is>${runs.join('')}</is></c>`;
  const cells = [
    rich(run('10', ''), run('3', '<vertAlign val="superscript"/>')),
    rich(run('40', '<strike/>'), run(' 35 ', '<strike val="0"/>'), run('m', '<rFont val="Symbol"/>'), run('g', '')),
    '<c s="1" t="str"><v>ü</v></c>',
    '<c s="2"><v>9</v></c>',
  ];
  const styles = `<fonts><font/><font><name val="Wingdings"/></font><font><strike/></font></fonts>
    <cellXfs><xf/><xf fontId="1"/><xf fontId="2"/></cellXfs>`;
  expect(contentOf([cells.join('|')], { styles })).toEqual({
    lines: ['| 10^3 | ~~40~~ 35 µg | ✓ | ~~9~~ |'],
    warnings: [],
  });
});

test('what is hidden is left out and told', () => {
  const table = [['Lot|Cost|Price', '.A|1|2', '.|3|4', 'B|5|6'], { more: hiding(2) }];
  expect(contentOf(...table)).toEqual({
    lines: ['| Lot | Price |', '| B | 6 |'],
    warnings: containing('hidden rows (S!2:3)', 'hidden columns (S!B:B)'),
  });
});

test('a hidden column still gives the ids', () => {
  const [document] = rowsOf(['Key|Item', '7|Ink'], { more: hiding(1) }, { id: 'key' });
  expect([document.id, document.warnings]).toEqual(['7', undefined]);
});

test('a table whose rows are all hidden says so', () => {
  expect(rowsOf(['Key|Item', '.7|Ink'])).toMatchObject([{ status: 'skipped', warnings: containing('hidden rows') }]);
});

describe('merged cells', () => {
  const lines = ['Report', 'Area|2023||2024', '|In|Out|In|Out', '.East|0|0|0|0', '|1|2|3|4', '|5|6|7|8'];
  const merges = ['A1:E1', 'A2:A3', 'B2:C2', 'D2:E2', 'A4:A6'];

  test('stand in each row and over each column of the text', () => {
    expect(contentOf(lines, { merges }).lines).toEqual([
      '| Report |',
      '| Area | 2023 | 2023 | 2024 | 2024 |',
      '| Area | In | Out | In | Out |',
      '| East | 1 | 2 | 3 | 4 |',
      '| East | 5 | 6 | 7 | 8 |',
    ]);
  });

  test.each([{}, { header: 2 }])('name the columns and fill the rows (%j)', (input) => {
    expect(rowsOf(lines, { merges }, input).map(({ text }) => text)).toEqual([
      'Area: East\n2023 In: 1\n2023 Out: 2\n2024 In: 3\n2024 Out: 4',
      'Area: East\n2023 In: 5\n2023 Out: 6\n2024 In: 7\n2024 Out: 8',
    ]);
  });

  test("leave a column the one row's name by which the pipeline calls it", () => {
    const table = ['No|Mail', '|Subject|Body', '1|Hi|Late'];
    expect(rowsOf(table, { merges: ['A1:A2', 'B1:C1'] }, { text: 'Body' })).toMatchObject([
      { text: 'Late', input: { No: '1', 'Mail Subject': 'Hi' } },
    ]);
  });

  test('in a header of one row take no row of text', () => {
    expect(rowsOf(['Name||City', 'Ann|Lee|Oslo', 'Bo|Ek|Rome'], { merges: ['A1:B1'] })).toHaveLength(2);
  });
});

test('a CSV header of two rows is joined by its shape, with a warning, unless input.header is set', async () => {
  const files = {
    'a.csv': 'Area,2023,,2024,\n,In,Out,In,Out\nEast,1,2,3,4\n',
    'b.csv': ',2023,2023,2024,2024\nArea,In,Out,In,Out\nEast,1,2,3,4\n',
  };
  const joined = {
    text: 'Area: East\n2023 In: 1\n2023 Out: 2\n2024 In: 3\n2024 Out: 4',
    warnings: containing('Rows 1 to 2'),
  };
  expect(await read(files, { rows: true })).toMatchObject([joined, joined]);
  expect(await read(files, { rows: true, header: 1 })).toHaveLength(4);
});

test('controls stand in their cells, and text boxes and page margins around the rows', () => {
  const control = (type, row, settings, label = '') =>
    `<v:shape><v:textbox>${label}</v:textbox><x:ClientData ObjectType="${type}">
      <x:Anchor>1, 0, ${row - 1}, 18, 2, 0, ${row + 1}, 1</x:Anchor>${settings}</x:ClientData></v:shape>`;
  const parts = {
    vmlDrawing: `<xml>${control('Checkbox', 1, '<x:Checked>1</x:Checked>', 'Paid')}${control('Checkbox', 2, '', 'Paid')}
      ${control('Drop', 3, '<x:FmlaRange>$A$2:$A$3</x:FmlaRange><x:Sel>2</x:Sel>')}</xml>`,
    drawing: `<wsDr><twoCellAnchor><from><col>3</col><row>1</row></from>
      <grpSp><sp><txBody><p><r><t>Ship to Oslo</t></r></p></txBody></sp><cxnSp/></grpSp></twoCellAnchor></wsDr>`,
  };
  const more = `<headerFooter><oddHeader>&amp;L&amp;"Arial,Bold"&amp;12Quote 88&amp;R&amp;A</oddHeader>
    <oddFooter>Page &amp;P of &amp;N</oddFooter><firstFooter>Unused</firstFooter></headerFooter>
    <drawing r:id="drawing"/><legacyDrawing r:id="vmlDrawing"/>`;
  expect(contentOf(['Item', 'Ink', 'Pen'], { parts, more })).toEqual({
    lines: [
      '[Page header] Quote 88',
      '| Item |',
      '| Ink | ☒ Paid |',
      '| Pen | ☐ Paid |',
      '|  | Pen |',
      '[Text box at D2] Ship to Oslo',
    ],
    warnings: [],
  });
});

test('what is not read is told with its place, but a logo is not', () => {
  const anchor = (row, size, content) =>
    `<oneCellAnchor><from><col>0</col><row>${row}</row></from><ext cx="${size}" cy="${size}"/>${content}</oneCellAnchor>`;
  const chart = '<graphicFrame><graphicData uri="x/chart"/></graphicFrame>';
  const parts = {
    comments: '<comments><comment ref="B1"/></comments>',
    novelty: '<x/>',
    drawing: `<wsDr>${anchor(0, 500_000, '<pic/>')}${anchor(4, 3_000_000, '<pic/>')}${anchor(8, 1, chart)}</wsDr>`,
  };
  const styles = `<numFmts><numFmt numFmtId="164" formatCode=";;;"/></numFmts>
    <cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="300"/></cellXfs><dxfs><dxf><numFmt/></dxf></dxfs>`;
  const more = `<conditionalFormatting sqref="B1:B9"><cfRule dxfId="0"/></conditionalFormatting>
    <drawing r:id="drawing"/><extLst><ext><x:stickers/></ext></extLst>`;
  const cells = '<c s="1"><v>1</v></c>|<c s="2"><v>2</v></c>|<c t="e" vm="1"><v>#VALUE!</v></c>';
  expect(contentOf([cells], { parts, styles, more })).toEqual({
    lines: ['|  | 2 |'],
    warnings: containing(
      'format hides (S!A1)',
      'format that is not known (S!B1)',
      'in a cell (S!C1)',
      '"stickers"',
      'cells show (S!B1:B9)',
      'a comment (S!B1)',
      '"novelty"',
      'a picture (S!A5)',
      'a chart (S!A9)',
    ),
  });
});

test('a damaged drawing is told, and does not fail the cells', () => {
  expect(contentOf(['Ink'], { parts: { drawing: '<wsDr><sp>' }, more: '<drawing r:id="drawing"/>' })).toEqual({
    lines: ['| Ink |'],
    warnings: containing('missing or damaged (S)'),
  });
});
