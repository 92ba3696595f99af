import fc from 'fast-check';
import { match } from '../../../client/match.ts';
import { Postings } from '../../../shared/matching/postings.ts';
import { RowIndex } from '../../../shared/matching/row-index.ts';

const NAMES = [
  'ACME Ltd',
  'Müller & Söhne GmbH',
  'International Business Machines Corporation',
  'Northwind Trading Company',
  'Riverside Storage Unit 12',
  'Riverside Storage Unit 21',
  'ООО Ромашка',
  '华为技术有限公司',
  'Kestrel Laboratories Inc',
  'Smith, John',
  'Globex Norway AS',
  'Globex Sweden AB',
];
const KNOWN = NAMES.map((name) => ({ id: name, name }));
const lookUp = async (mention, known = KNOWN, by = undefined) => (await match([mention], known, { by }))[0];

test.each([
  ['Acme Limited', 'ACME Ltd'],
  ['MUELLER UND SOEHNE G.m.b.H.', 'Müller & Söhne GmbH'],
  ['Intl. Business Machines Corp.', 'International Business Machines Corporation'],
  ['North Wind Trading Co', 'Northwind Trading Company'],
  ['Unit 21, Riverside Storage', 'Riverside Storage Unit 21'],
  ['Romashka OOO', 'ООО Ромашка'],
  ['华为技术', '华为技术有限公司'],
  ['Kestral Laboratories', 'Kestrel Laboratories Inc'],
  ['John Smith', 'Smith, John'],
])('%s is surely %s', async (name, row) => {
  const { match, confidence } = await lookUp({ name });
  expect([match, confidence >= 0.9]).toEqual([row, true]);
});

test.each(['Riverside Storage Unit 13', 'Globex', 'Globex Denmark', 'Acme GmbH', 'Osprey Ltd', 'Ltd', '---'])(
  '%s is surely no row',
  async (name) => {
    const { candidates } = await lookUp({ name });
    expect(candidates.filter(({ confidence }) => confidence >= 0.9)).toEqual([]);
  },
);

test('equal rows share their chance, until another field tells them apart', async () => {
  const known = [...KNOWN, ...['Leeds', 'Perth'].map((town) => ({ id: town, name: 'Cedar Tools', town }))];

  const { candidates } = await lookUp({ name: 'Cedar Tools' }, known);

  expect(candidates.map(({ confidence }) => confidence.toFixed(1))).toEqual(['0.5', '0.5']);
  expect(await lookUp({ name: 'Cedar Tools', town: 'Perth' }, known)).toMatchObject({ match: 'Perth' });
});

describe('with exact keys', () => {
  const known = KNOWN.map((row, at) => ({ ...row, vat: `GB-${at}00`, iban: `DE ${at}1`, country: 'GB' }));
  const by = (mention) =>
    Object.fromEntries(Object.keys(mention).map((key) => [key, key === 'name' ? 'similar' : 'exact']));

  test.each([
    [{ vat: 'gb 000' }, { match: 'ACME Ltd' }],
    [{ vat: 'GB000', name: 'A new name for it' }, { match: 'ACME Ltd' }],
    [{ vat: null, name: 'Acme Limited' }, { match: 'ACME Ltd' }],
    [
      { vat: 'GB999', name: 'ACME Ltd' },
      { match: null, candidates: [{ id: 'ACME Ltd' }] },
    ],
    [
      { vat: 'GB100', name: 'ACME Ltd' },
      { match: null, conflict: ['vat', 'name'] },
    ],
    [
      { vat: 'GB100', iban: 'DE21' },
      { match: null, conflict: ['vat', 'iban'] },
    ],
    [{ country: 'GB', name: 'Osprey' }, { match: null }],
  ])('%j gives %j', async (mention, line) => {
    expect(await lookUp(mention, known, by(mention))).toMatchObject(line);
  });
});

test('among many common words, a row is found in another order and with a slip', () => {
  const words = ['amber', 'birch', 'cedar', 'delta', 'ember', 'fjord', 'grove', 'haven', 'islet', 'jetty', 'knoll'];
  const index = new RowIndex(['similar']);
  const names = words.flatMap((one) => words.flatMap((two) => words.map((three) => `${one} ${two}s ${three}ware`)));
  for (const name of names) index.add(JSON.stringify([[name], [name]]));

  expect(index.lookUp(['Knollware Cedr Groves']).rows[0].key).toEqual(['cedar groves knollware']);
});

test('a value that rows share does not become a key when other rows are edited', () => {
  const index = new RowIndex(['similar', 'exact']);
  const add = (name, country = null) => index.add(JSON.stringify([[name], [name, country]]));
  for (const name of ['ACME Ltd', 'Kestrel Labs']) add(name, 'GB');
  index.remove(add('Globex'));
  add('Globex AS');

  expect(index.lookUp(['Osprey Foods', 'GB']).rows).toEqual([]);
});

test('any text gives chances that add up to at most 1, whatever the order of the rows', async () => {
  const name = fc.oneof(fc.string({ unit: 'grapheme', maxLength: 30 }), fc.constantFrom(...NAMES));
  const property = fc.asyncProperty(fc.uniqueArray(name, { minLength: 1, maxLength: 12 }), name, async (all, one) => {
    const known = all.map((text, id) => ({ id, name: text }));
    const [line, reversed] = [await lookUp({ name: one }, known), await lookUp({ name: one }, known.toReversed())];
    expect(line.candidates.reduce((sum, { confidence }) => sum + confidence, 0)).toBeLessThan(1.001);
    expect(reversed.confidence).toBeCloseTo(line.confidence, 1);
  });
  await fc.assert(property, { seed: 18, numRuns: 150 });
});

test('postings hold what a map of lists does', () => {
  const property = fc.property(fc.array(fc.nat(200), { maxLength: 2000, size: 'max' }), (terms) => {
    const postings = new Postings();
    for (const [item, term] of terms.entries()) for (const _ of [1, 2]) postings.add(term * 64, item);
    expect(postings.size).toBe(new Set(terms).size);
    for (let term = 0; term <= 200; term += 7) {
      expect([...postings.itemsOf(term * 64)]).toEqual([...terms.keys()].filter((item) => terms[item] === term));
    }
  });
  fc.assert(property, { seed: 18, numRuns: 20 });
});
