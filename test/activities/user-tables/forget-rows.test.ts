import { children, entity, text, toOne } from '../../loader/entities/fixtures.ts';
import { bill, useBills } from './bills.ts';

const { kinds, sql, values, bills, items, bookkeeping, openEntities } = useBills();

describe.each(kinds)('$kind', ({ open, forget, id, idType }) => {
  test('a missing table is no error', async () => {
    expect(await forget(['a'])).toEqual({ deleted: {}, notes: [] });
    await (await open()).put('secret.txt', bill('A', 1));
    await sql('DROP TABLE bill, bill_lines');
    expect(await forget(['secret.txt'])).toEqual({ deleted: {}, notes: [] });
    expect(await bookkeeping()).not.toContain('secret');
  });

  test('erases the bookkeeping, also where another document names it, and leaves the rows', async () => {
    const store = await open({ key: ['number'], onDuplicate: 'skip' });
    await store.put('secret.txt', bill('secret', 1, { secret: 1 }));
    await store.put('copy', bill('secret', 2));
    expect(await bookkeeping()).toContain('secret');
    await forget(['secret.txt'], { deleteRows: false });
    expect(await bookkeeping()).not.toContain('secret');
    expect(await bills()).toEqual(['secret 1']);
  });

  test('deletes the rows of all versions, but for those that the application points at', async () => {
    const store = await open({ key: ['number'] });
    for (const number of ['A', 'B']) await store.put('a', bill(number, 1, { pen: 1 }));
    await store.put('b', bill('C', 1, { tea: 1 }));
    await sql(`CREATE TABLE payment (bill ${idType} REFERENCES bill ON DELETE CASCADE);
      INSERT INTO payment SELECT ${id} FROM bill WHERE number = 'B'`);
    for (const dryRun of [true, false]) {
      expect(await bills()).toHaveLength(3);
      expect(await forget(['a'], { dryRun })).toEqual({
        deleted: { bill: 1, bill_lines: 1 },
        notes: [
          expect.stringMatching(/^bill \(.*\) stays, because payment\.bill points at it/),
          expect.stringMatching(/^bill_lines .* stays/),
        ],
      });
    }
    expect([await bills(), await items()]).toEqual([
      ['B 1', 'C 1'],
      ['pen 1', 'tea 1'],
    ]);
  });
});

test('a shared row goes with the last document that uses it, unless the application inserted it', async () => {
  const store = await openEntities([
    entity('Order', {}, { vendor: toOne('Vendor') }),
    entity('Vendor', { code: { ...text, primary: true } }, { contacts: children('Contact', 'vendor') }),
    entity('Contact', { name: text }, { vendor: toOne('Vendor') }),
  ]);
  const { forget } = kinds[1];
  await sql(`INSERT INTO vendor VALUES ('theirs')`);
  const order = (code) => ({ vendor: { code, contacts: [{ name: 'Ann' }] } });
  for (const [id, code] of [
    ['a', 'earlier'],
    ['a', 'secret'],
    ['b', 'secret'],
    ['c', 'theirs'],
  ])
    await store.put(id, order(code));
  const { deleted, notes } = await forget(['a']);
  expect(deleted).toEqual({ order: 1, vendor: 1, contact: 1 });
  expect(notes[0]).toMatch(/vendor \(code = secret\) stays, because it is shared/);
  expect(await bookkeeping()).not.toMatch(/secret|earlier/);
  expect(await forget(['b', 'c'])).toEqual({ deleted: { order: 2, vendor: 1, contact: 1 }, notes: [] });
  expect(await values('SELECT code FROM vendor')).toEqual(['theirs']);
});
