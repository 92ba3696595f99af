import { vote } from '../../../shared/consensus/vote.ts';
import { SearchableText } from '../../../shared/evidence/searchable-text.ts';
import { ExactNumber } from '../../../shared/json/json.ts';
import { toSchema } from '../../../shared/schema/to-schema.ts';

const spans = (value, text) => vote([{ value }], { text }).fields;
function passage(value, text) {
  const { evidence } = spans(value, text)[''];
  return evidence && text.slice(evidence.start, evidence.end);
}

test.each([
  ['Acme Corp', '😀 İİ by ACME\n  corp.', 'ACME\n  corp'],
  ['susceptibility', 'magnetic suscep-\ntibility', 'suscep-\ntibility'],
  ['Cafe final', 'the Café ﬁnal bill', 'Café ﬁnal'],
  ['東京タワー', '私は東京タワーへ行く', '東京タワー'],
  ['กรุงเทพ', 'ไปกรุงเทพวันนี้', 'กรุงเทพ'],
  ['International Busines Machines', 'of International Business Machines, NY', 'International Business Machines'],
  [1234.5, 'Total $1,234.50 due', '1,234.50'],
  [1234.5, 'Summe 1.234,50 €', '1.234,50'],
  [1234.5, 'Total 1 234,50 €', '1 234,50'],
  [-40, 'gain 40, loss (40.00)', '(40.00)'],
  [2500000, 'about 2.5 million people', '2.5 million'],
  [0.19, 'VAT 19%', '19%'],
  [3, 'three boxes', 'three'],
  [12, 'Widget,2,12', '12'],
  [120, '合計１２０円', '１２０'],
  [new ExactNumber('12345678901234567891'), 'No. 12,345,678,901,234,567,891', '12,345,678,901,234,567,891'],
  ['2024-03-05', 'issued on March 5th, 2024.', 'March 5th, 2024'],
  ['2024-03-05', 'le 5 mars 2024', '5 mars 2024'],
  ['2024-03-05', 'on 3/5/24', '3/5/24'],
  ['2024-03-05', '発行日2024年3月5日', '2024年3月5日'],
  ['2024-03-05T23:30:00-05:00', 'at 11:30 pm on 5 Mar 2024', '5 Mar 2024'],
])('%j is found in %j', (value, text, expected) => expect(passage(value, text)).toBe(expected));

test.each([
  ['art', 'a party'],
  [25, 'of 1250 or 25.5 or 3.25'],
  [250, 'Total 1,250'],
  ['INV-100', 'INV-1001'],
  ['15 kg', '1.5 kg'],
  ['Invoice number INV-1007', 'Invoice number INV-1001'],
  ['2024-03-06', 'March 5, 2024'],
  [null, 'null'],
])('%j is not found in %j', (value, text) => expect(passage(value, text)).toBeNull());

test('a repeated value is placed beside its siblings', () => {
  const text = 'Bolt 2 9.00\nNut 2 9.00\nBolt 2 9.00\nGear 2.0 9';
  const lines = ['Bolt', 'Nut', 'Bolt', 'Gear'].map((name) => ({ name, count: 2, price: 9 }));
  const rows = Object.values(spans(lines, text)).map(
    ({ evidence }) => text.slice(0, evidence.start).split('\n').length,
  );
  expect(rows).toEqual([1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4]);
});

test('a much searched text gives the same offsets from its index', () => {
  const searchable = new SearchableText('abcabcab abcab');
  for (let search = 0; search < 1000; search++) expect(searchable.offsetsOf('abcab').join()).toBe('0,3,9');
  expect(searchable.offsetsOf('abcabd')).toEqual([]);
});

test('a value at the very start of the text is whole, whatever follows it', () => {
  expect(spans({ day: '2020-01-01' }, '2020-01-01 and 2020-01-01')['/day'].evidence).toEqual({ start: 0, end: 10 });
});

const cite = (value, text, schema = undefined) => {
  const { fields } = vote(Array(3).fill({ value }), { text, schema: schema && toSchema(schema) });
  const rowOf = ({ start, end }) => text.slice(text.lastIndexOf('\n', start) + 1, end);
  const rows = Object.entries(fields).map(([path, { evidence }]) => [path, evidence && rowOf(evidence)]);
  return { rows: Object.fromEntries(rows), confidenceAt: (path) => fields[path].confidence };
};
const CLUTTER = Array.from({ length: 400 }, (_, n) => `Ledger entry  ${n + 1}  ${(n * 37) % 1000}`).join('\n');

test.each([
  [2.04, 'Goods 3,115.50 and carriage 2,040'],
  [2040, 'Ware 3.115,50 und Gewicht 2,040'],
  [12, 'under Rule 12g3-2 and Form 12-B'],
  [0, 'a zero-coupon bond'],
  [1, 'twenty-one'],
  [4, 'Item 4. Controls'],
  [2, '2. Delivery'],
  [3, 'area 50 m^3'],
  [3, 'on 2025-3-14'],
  [14, 'on 14 March 2025'],
  [14, 'on March 14, 2025'],
  [75, 'Balance -75.00'],
  [75, 'Balance (75.00)'],
  [75, 'Saldo 75,00- EUR'],
  ['$75.00', 'Balance ($75.00)'],
  ['($75.00)', 'Balance $75.00'],
  ['4.2', 'see clause 4.20'],
  ['4.20', 'see clause 4.2'],
  [5_000_000, 'a rope of 5 m'],
])('%j is not what %j says', (value, text) => expect(cite({ figure: value }, text).rows).toEqual({ '/figure': null }));

test.each([
  [{ weight: 2.04 }, 'Ware 3.115,50 und Gewicht 2,040'],
  [{ sales: 4_821_000 }, '(in thousands)\nSales  4,821'],
  [{ sales: 4_821_500_000 }, 'In millions of euros\nSales  4,821.5'],
  [{ rate: 19 }, 'VAT (19'],
  [{ fee: 75 }, 'Seventy-five dollars ($75'],
  [{ total: 8.5 }, 'TOTAL RM8.50'],
  [{ page: 4 }, 'Page 4'],
  [{ interestExpense: 310 }, 'Interest expense  (310'],
  [{ currency: 'EUR' }, 'To pay: €'],
])('%j is what %j says', (value, start) => {
  const end = { 19: '%)', 75: ')', 310: ')' }[Object.values(value)[0]] ?? '';
  expect(Object.values(cite(value, start + end).rows)).toEqual([start.split('\n').at(-1)]);
});

test('of several places, the one under the name of the field is cited', () => {
  const text = 'Due date 2025-04-01\nChair  250.00\nSubtotal  250.00\nTotal  250.00\nCash  250.00\nIssued 2025-04-01';
  expect(cite({ total: 250, subtotal: 250, issued: '2025-04-01' }, text).rows).toEqual({
    '/total': 'Total  250.00',
    '/subtotal': 'Subtotal  250.00',
    '/issued': 'Issued 2025-04-01',
  });
});

test.each([
  ['| Item | Discount | Qty |\n| Ink | 5 | 5 |', '| Ink | 5 | 5'],
  ['Item    Discount   Qty\nInk            5     5', 'Ink            5     5'],
])("a column's heading tells equal cells apart in %j", (text, expected) => {
  expect(cite([{ name: 'Ink', quantity: 5 }], text).rows['/0/quantity']).toBe(expected);
});

test('a number that a long text has by chance is not cited, and is no surer than one that it lacks', () => {
  const text = `${CLUTTER}\nEmployees  212\n${CLUTTER}`;
  const { rows, confidenceAt } = cite({ employees: 212, branches: 37, trucks: 98765 }, text);
  expect(rows).toEqual({ '/employees': 'Employees  212', '/branches': null, '/trucks': null });
  expect(confidenceAt('/branches')).toBe(confidenceAt('/trucks'));
  expect(confidenceAt('/employees')).toBeGreaterThan(confidenceAt('/branches'));
});

test('a value that is rightly no quotation loses no confidence, and an invented name does', () => {
  const value = { kind: 'actual', period: 'FY2031 Q2', segment: 'NA', country: 'DE', seller: 'Norrland AB' };
  const text = { type: 'string' };
  const properties = { kind: { enum: ['actual', 'plan'] }, period: text, segment: text, country: text, seller: text };
  const schema = { type: 'object', properties };
  const [read, unread] = [cite(value, 'Quarter ended June 30, 2031, in Germany', schema), cite(value, '', schema)];
  for (const path of ['/kind', '/period', '/segment', '/country'])
    expect(read.confidenceAt(path)).toBeGreaterThanOrEqual(unread.confidenceAt(path));
  expect(read.confidenceAt('/seller')).toBeLessThan(0.6);
});

test.each([
  [['($7.20)', '$7.20', '$7.20'], undefined, 2],
  [['4.20', '4.2', '4.2'], { x: 'string' }, 2],
  [['4.20', '4.2', '4.2'], undefined, 2],
  [['4.20', 4.2, 4.2], undefined, 3],
  [['4.20', '4.2', 4.2], { x: 'number' }, 3],
])('%j under the schema %j has %i votes for its winner', (values, schema, votes) => {
  const answers = values.map((x) => ({ value: { x } }));
  const options = { text: `It is ${values[0]}`, schema: schema && toSchema(schema) };
  expect(vote(answers, options).fields['/x'].votes).toBe(votes);
});
