import { invoices } from '../../loader/entities/fixtures.ts';
import { bill, useBills } from './bills.ts';

const { kinds, sql, values, bills, items, openEntities } = useBills();
const key = ['number'];
const [FIRST, SECOND] = [bill('A', 30, { pen: 10, ink: 20 }), bill('A', 31, { pen: 10, ink: 21 })];
const actionsOf = (outcomes) => outcomes.map(({ action }) => action);

describe.each(kinds)('$kind', ({ open, id, addBill }) => {
  test('a duplicate names the other document, and says where the records differ', async () => {
    const store = await open({ key });
    const outcomes = await store.write([FIRST, FIRST, SECOND].map((value, n) => ({ id: `d${n}`, value })));
    expect(outcomes).toMatchObject([
      { action: 'inserted' },
      {
        duplicate: {
          message: expect.stringMatching(/same number as the document "d0".* are equal/),
          paths: ['/number'],
        },
      },
      { duplicate: { message: expect.stringMatching(/differ in bill.total, bill_lines.amount\.$/) } },
    ]);
    expect(await bills()).toEqual(['A 30']);
  });

  test('skip gives the keys of the other record, also where the application has edited its key', async () => {
    const store = await open({ key, onDuplicate: 'skip' });
    const { keys } = await store.put('a', FIRST);
    await sql(`UPDATE bill SET number = 'A-1'`);
    for (const number of ['A', 'A-1']) {
      const outcome = await store.put('b', { ...SECOND, number });
      expect(outcome).toMatchObject({ action: 'skipped', keys, warnings: [expect.stringContaining('"a"')] });
    }
    expect(await store.put('a', FIRST)).toMatchObject({ action: 'unchanged', warnings: [] });
  });

  test('update keeps the keys, and the older document does not take the row back', async () => {
    const store = await open({ key, onDuplicate: 'update' });
    const both = [FIRST, SECOND].map((value, n) => ({ id: `d${n}`, value }));
    const { keys } = await store.put('d0', FIRST);
    const lineKeys = await values(`SELECT ${id} FROM bill_lines ORDER BY name`);
    expect(await store.write(both)).toMatchObject([{ action: 'unchanged' }, { action: 'updated', keys }]);
    expect(actionsOf(await store.write(both))).toEqual(['skipped', 'unchanged']);
    expect(actionsOf(await store.write(both.toReversed(), { overwrite: true }))).toEqual(['unchanged', 'skipped']);
    expect(await store.put('late', bill('A', 1), { order: '0' })).toMatchObject({ action: 'skipped' });
    expect(await items()).toEqual(['ink 21', 'pen 10']);
    expect(await values(`SELECT ${id} FROM bill_lines ORDER BY name`)).toEqual(lineKeys);
  });

  test('review stores a duplicate once it is approved for that record', async () => {
    const store = await open({ key, onDuplicate: 'review' });
    await store.put('a', FIRST);
    const { duplicate } = await store.put('b', SECOND);
    expect(await store.put('b', SECOND, { replaces: 'another' })).toEqual({ duplicate });
    expect(await store.put('b', SECOND, { replaces: duplicate.record })).toMatchObject({ action: 'updated' });
    expect(await store.put('a', FIRST)).toMatchObject({ action: 'skipped' });
    expect(await bills()).toEqual(['A 31']);
  });

  test("a row of the application's own is a duplicate too", async () => {
    const failing = await open({ key });
    await addBill('A');
    expect((await failing.put('a', FIRST)).duplicate.message).toMatch(/differ in bill.total, the rows of bill_lines/);
    expect(await (await open({ key, onDuplicate: 'update' })).put('a', FIRST)).toMatchObject({ action: 'updated' });
    expect([await bills(), await items()]).toEqual([['A 30'], ['ink 20', 'pen 10']]);
  });

  test('concurrent writers give one row', async () => {
    const stores = await Promise.all([0, 1, 2, 3].map(() => open({ key, onDuplicate: 'skip' })));
    const outcomes = await Promise.all(stores.map((store, n) => store.put(`d${n}`, FIRST)));
    expect(actionsOf(outcomes).sort()).toEqual(['inserted', 'skipped', 'skipped', 'skipped']);
  });

  test.each([[key], [undefined]])(
    'another key under an old id leaves the first record, stored with %j',
    async (before) => {
      await (await open({ key: before })).put('a', FIRST);
      const store = await open({ key });
      expect(await store.put('a', bill('B', 5))).toMatchObject({
        action: 'inserted',
        warnings: [expect.stringMatching(/another key before. That record stays/)],
      });
      expect(await store.put('a', bill('B', 5))).toMatchObject({ action: 'unchanged' });
      expect(await store.put('a', SECOND)).toMatchObject({ action: 'updated' });
      expect([await bills(), await items()]).toEqual([
        ['A 31', 'B 5'],
        ['ink 21', 'pen 10'],
      ]);
    },
  );

  test('a step that loses its key goes on with the same rows', async () => {
    await (await open({ key })).put('a', FIRST);
    expect(await (await open()).put('a', bill('B', 30))).toMatchObject({ action: 'updated', warnings: [] });
    expect(await bills()).toEqual(['B 30']);
  });

  test('a key with a null part is equal to no other', async () => {
    const store = await open({ key });
    for (const name of ['a', 'b'])
      expect((await store.put(name, bill(null, 1))).warnings[0]).toMatch(/no value for number/);
    expect(await store.put('a', bill('A', 1))).toMatchObject({ action: 'updated', warnings: [] });
    expect(await bills()).toEqual(['A 1', 'null 1']);
  });

  test('each of many records is judged by itself', async () => {
    const store = await open({ key, many: true, onDuplicate: 'skip' });
    await store.put('a', [bill('A', 1), bill('B', 1)]);
    expect(await store.put('b', [bill('B', 2), bill('C', 2)])).toMatchObject({ action: 'inserted', rows: { bill: 1 } });
    expect(await bills()).toEqual(['A 1', 'B 1', 'C 2']);
    expect((await store.put('c', [bill('D', 1), bill('D', 2)])).error).toMatch(/\/0 and \/1 .* same number/);
    const { duplicate } = await (await open({ key, many: true })).put('c', [bill('D', 1), bill('A', 2)]);
    expect(duplicate.paths).toEqual(['/1/number']);
  });
});

test.each(['seller', 'seller.name'])('a key may lead through a relation: %s', async (path) => {
  const store = await openEntities(invoices, { key: [path, 'number'] });
  await sql(
    "DO $$ BEGIN EXECUTE (SELECT format('ALTER TABLE invoice DROP CONSTRAINT %I', conname) FROM pg_constraint WHERE conrelid = 'invoice'::regclass AND contype = 'u'); END $$",
  );
  await sql(`INSERT INTO party VALUES (9, 'Z', 'Z'); INSERT INTO invoice (id, number, "sellerId") VALUES (9, '1', 9)`);
  const documents = ['X', 'Y', 'X', 'Z'].map((name, n) => ({
    id: `d${n}`,
    value: { number: '1', seller: { name, taxId: name } },
  }));
  expect((await store.write(documents)).map(({ action, duplicate }) => action ?? duplicate.message)).toEqual([
    'inserted',
    'inserted',
    expect.stringContaining('the document "d0"'),
    expect.stringMatching(/the application's invoice \(id = 9\). The records are equal/),
  ]);
});
