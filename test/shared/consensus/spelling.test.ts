import { stringSimilarity } from '../../../shared/consensus/similarity.ts';
import { spellingKey } from '../../../shared/consensus/spelling.ts';
import { ExactNumber } from '../../../shared/json/json.ts';

test.each([
  ['USA', 'U.S.A.'],
  ['Acme  Corp', ' acme corp'],
  ['café', 'cafe\u0301'],
  ['Straße', 'STRASSE'],
  ['ΟΔΟΣ', 'οδος'],
  ['ＡＢＣ１２', 'abc12'],
  ['東京 タワー', '東京タワー'],
  ['INV-1001', 'inv 1001'],
  ['210 – 230', '210-230'],
  ['36K', '36 K'],
  [12.5, '12.50'],
  [1234.5, '1,234.50'],
  [1234.5, '1.234,50'],
  [-3, '−3'],
  [123, '١٢٣'],
  [true, 'True'],
  [new ExactNumber('12345678901234567891'), '12345678901234567891'],
  ['2024-03-05', 'March 5th, 2024'],
  ['2024-03-05', '5. März 2024'],
  ['2024-03-05', '05.03.2024'],
  ['2024-03-05', '2024年3月5日'],
  ['2024-03-13', '03/13/2024'],
  ['2024-03-05T10:00:00Z', '2024-03-05T11:00+01:00'],
])('%j and %j are one value', (a, b) => expect(spellingKey(a)).toBe(spellingKey(b)));

test.each([
  [-1.5, 15],
  ['-1.5', '1.5'],
  ['1.5 kg', '15 kg'],
  ['-5 °C', '5 °C'],
  ['.5 mg', '5 mg'],
  ['(100)', '100'],
  ['-$5', '$5'],
  ['INV-1001', 'INV-1007'],
  ['007', 7],
  ['12E3', 12000],
  ['1-23', '12-3'],
  ['1 2', '12'],
  ['10²', '102'],
  ['1½', '11/2'],
  ['C', 'C++'],
  ['C', 'C#'],
  ['A', 'A-'],
  ['<5', '>5'],
  ['$5', '€5'],
  ['5%', '5'],
  ["5'", '5"'],
  ['-', '.'],
  ['東京', '京都'],
  ['काम', 'कम'],
  ['Müller', 'Muller'],
  ['👍', '👎'],
  ['a.b@example.com', 'ab@example.com'],
  ['2024-03-05', '03/05/2024'],
  ['2024-03-05', '2024-05-03'],
  ['2024-03-05T10:00:00Z', '2024-03-05T10:00:00'],
])('%j and %j are different values', (a, b) => expect(spellingKey(a)).not.toBe(spellingKey(b)));

test('similarity counts edits, spelling aside, and gives different numbers nothing', () => {
  expect(stringSimilarity('U.S.A.', 'usa')).toBe(1);
  expect(stringSimilarity('Meier', 'MEYER')).toBeCloseTo(0.8);
  expect(stringSimilarity('1001', '1007')).toBe(0);
});
