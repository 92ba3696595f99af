import { vote } from '../../../shared/consensus/vote.ts';
import { SearchableText } from '../../../shared/evidence/searchable-text.ts';
import { ExactNumber } from '../../../shared/json/json.ts';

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
