import { readAny } from '../../../documents/office/read-any.ts';
import { read } from '../fixtures.ts';
import { cell, odf, p, row, style } from './fixtures.ts';

const sheet = (name, rows, attributes = '') =>
  `<table:table table:name="${name}" ${attributes}>${rows.join('')}</table:table>`;
const open = (rows, styles = '') => readAny({ name: 'a.ods', bytes: odf('spreadsheet', sheet('S', rows), styles) });
const words = (text, attributes = '') => cell(p(text), `office:value-type="string" ${attributes}`);
const value = (type, stored, more = '') =>
  cell(
    p('###'),
    `office:value-type="${type}" office:${/date|time/.test(type) ? `${type}-` : ''}value="${stored}" ${more}`,
  );
const digits = (least, decimals = 0) =>
  `<number:number number:min-integer-digits="${least}" number:decimal-places="${decimals}"/>`;

test('values are read unrounded, with what their number style says', async () => {
  const numbers = {
    zip: digits(5),
    plus: `${digits(1, 2)}<number:text> Dr</number:text>`,
    side: `${digits(1, 2)}<number:text> Cr</number:text><style:map style:condition="value()&gt;=0" style:apply-style-name="plus"/>`,
  };
  const styles = Object.entries(numbers).map(
    ([name, parts]) =>
      `<number:number-style style:name="${name}">${parts}</number:number-style>${style(name, 'table-cell', '', `style:data-style-name="${name}"`)}`,
  );
  const cells = [
    value('float', 1067, 'table:style-name="zip"'),
    value('float', -2.345, 'table:style-name="side"'),
    value('percentage', 0.075),
    value('currency', 9.5, 'office:currency="EUR"'),
    value('date', '2024-03-01'),
    value('date', '1850-01-02'),
    value('time', 'PT36H30M00S'),
  ];
  const { text, warnings } = await open([row(cells)], styles.join(''));
  expect([text, warnings]).toEqual([
    '[Sheet: S]\n| 01067 | 2.345 Cr | 7.5% | 9.5 EUR | 2024-03-01 | 1850-01-02 | 36:30:00 |',
    [],
  ]);
});

test('repeats are written out where they hold something, up to a limit', async () => {
  const [wide, long] = ['table:number-columns-repeated="16384"', 'table:number-rows-repeated="1048570"'];
  const twice = row(
    [cell(''), words('x', 'table:number-columns-repeated="2"'), cell('', wide)],
    'table:number-rows-repeated="2"',
  );
  expect((await open([twice, row([cell('', wide)], long)])).text).toBe('[Sheet: S]\n|  | x | x |\n|  | x | x |');
  await expect(open([row([words('x', wide)], long)])).rejects.toThrow('limit');
});

test('hidden rows and columns, notes and formulas without a result give warnings', async () => {
  const { text, warnings } = await open([
    '<table:table-column/><table:table-column table:visibility="collapse"/>',
    row([
      cell(`<office:annotation>${p('Secret')}</office:annotation>${p('Shown')}`),
      words('Secret'),
      cell('', 'table:formula="of:=1"'),
    ]),
    row([words('Secret')], 'table:visibility="filter"'),
  ]);
  expect([text, warnings]).toEqual([
    '[Sheet: S]\n| Shown |',
    ['without its result', 'comment (S!A1)', 'rows (S!2:2)', 'columns (S!B:B)'].map((words) =>
      expect.stringContaining(words),
    ),
  ]);
});

test('each row of a chosen sheet is a document', async () => {
  const rows = (text) => [row([words('id'), words('text')]), row([value('float', 7), words(text)])];
  const bytes = odf('spreadsheet', sheet('A', rows('First')) + sheet('B', rows('Second')));
  expect(await read({ 'a.ods': bytes }, { rows: true, sheet: 'B' })).toMatchObject([{ id: '7', text: 'Second' }]);
});

test('a type of value that is not known is read as a plain number, whatever its name', async () => {
  const typed = async (type) => (await open([row([words('a'), value(type, '17')])])).text;
  expect(await typed('constructor')).toBe(await typed('novel'));
});
