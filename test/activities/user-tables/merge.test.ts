import { jest } from '@jest/globals';
import pg from 'pg';
import { bill, useBills } from './bills.ts';

const { kinds, sql, values, lines, bills, items, store: generated } = useBills();
const warning = (pattern) => [expect.stringMatching(pattern)];

describe.each(kinds)('$kind', ({ open, id, idType, parent, addLine }) => {
  const A = bill('A', 30, { pen: 10, ink: 20 });
  const keys = () => lines(`SELECT name, ${id} FROM bill_lines UNION ALL SELECT number, ${id} FROM bill ORDER BY 1`);
  async function filled() {
    const store = await open();
    await store.write([
      { id: 'a', value: A },
      { id: 'b', value: bill('B', 1, { tea: 1 }) },
    ]);
    return store;
  }

  test('an unchanged record fires no trigger, also after the application has edited it', async () => {
    const store = await filled();
    await sql(`UPDATE bill SET total = 31 WHERE number = 'A';
      CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''touched''; END';
      CREATE TRIGGER t BEFORE INSERT OR UPDATE OR DELETE ON bill EXECUTE FUNCTION refuse();
      CREATE TRIGGER t BEFORE INSERT OR UPDATE OR DELETE ON bill_lines EXECUTE FUNCTION refuse()`);
    expect(await store.put('a', A)).toEqual({
      action: 'unchanged',
      keys: await sql(`SELECT ${id} FROM bill WHERE number = 'A'`),
      rows: { bill: 0, bill_lines: 0 },
      warnings: [],
    });
  });

  test('rows keep their keys when items move and are corrected, and only changed columns are written', async () => {
    const store = await filled();
    const before = await keys();
    await sql(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''touched''; END';
      CREATE TRIGGER t BEFORE UPDATE OF number ON bill EXECUTE FUNCTION refuse()`);
    const outcome = await store.put('a', bill('A', 36, { wax: 5, ink: 21, pen: 10 }));
    expect(outcome).toMatchObject({ action: 'updated', warnings: [] });
    expect((await keys()).slice(0, -1)).toEqual(before);
    expect(new Set((await keys()).slice(2).map((line) => line.split(' ')[1])).size).toBe(4);
    expect(await items()).toEqual(['ink 21', 'pen 10', 'tea 1', 'wax 5']);
  });

  test("the application's edit stays in every run, until overwrite", async () => {
    const store = await filled();
    await sql(`UPDATE bill SET total = 99 WHERE number = 'A'`);
    expect(await store.put('a', { ...A, number: 'A2' })).toMatchObject({ action: 'updated', warnings: [] });
    for (const total of [31, 31, 32]) {
      expect(await store.put('a', { ...A, number: 'A2', total })).toMatchObject({
        action: 'unchanged',
        warnings: warning(/bill\.total .* edited .*--overwrite/),
      });
    }
    expect(await bills()).toEqual(['A2 99', 'B 1']);
    await store.put('a', A, { overwrite: true });
    expect(await bills()).toEqual(['A 30', 'B 1']);
  });

  test('what a trigger makes of a value is no edit', async () => {
    const store = await open();
    await sql(`CREATE FUNCTION up() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.number = upper(NEW.number); RETURN NEW; END';
      CREATE TRIGGER t BEFORE INSERT OR UPDATE ON bill FOR EACH ROW EXECUTE FUNCTION up()`);
    for (const number of ['a', 'b', 'c']) expect((await store.put('a', bill(number, 1))).warnings).toEqual([]);
    expect(await bills()).toEqual(['C 1']);
  });

  test('an item that left stays if the application edited it or points at it, and what that added stays too', async () => {
    await (await open()).put('a', bill('A', 1, { paid: 1, noted: 2, plain: 3 }));
    await sql(`CREATE TABLE payment (line ${idType} REFERENCES bill_lines ON DELETE CASCADE);
      INSERT INTO payment SELECT ${id} FROM bill_lines WHERE name = 'paid';
      ALTER TABLE bill_lines ADD flag boolean DEFAULT false; UPDATE bill_lines SET flag = true WHERE name = 'noted'`);
    await addLine('A', 'theirs');
    const store = await open();
    const replaced = bill('A', 1, { other: 4 });
    expect((await store.put('a', replaced)).warnings).toEqual([
      expect.stringMatching(/no longer holds bill_lines .* payment\.line points at it/),
      expect.stringMatching(/no longer holds bill_lines .* edited it. Run with --overwrite/),
    ]);
    expect(await items()).toEqual(['noted 2', 'other 4', 'paid 1', 'theirs null']);
    await store.put('a', replaced, { overwrite: true });
    expect(await items()).toEqual(['other 4', 'paid 1', 'theirs null']);
    expect(await values('SELECT count(*)::int FROM payment')).toEqual([1]);
  });

  test.each([
    [`DELETE FROM bill WHERE number = 'A'`, 'skipped', ['tea 1']],
    [`DELETE FROM bill_lines WHERE name = 'pen'`, 'unchanged', ['ink 20', 'tea 1']],
  ])('after %s the row stays deleted, also in a rewritten table', async (deletion, action, left) => {
    const store = await filled();
    await sql(deletion);
    await sql('VACUUM FULL bill, bill_lines');
    expect(await store.put('a', A)).toMatchObject({ action, warnings: warning(/deleted .*--overwrite/) });
    expect(await items()).toEqual(left);
    await store.put('a', A, { overwrite: true });
    expect(await items()).toEqual(['ink 20', 'pen 10', 'tea 1']);
  });

  test.each([
    'TRUNCATE bill RESTART IDENTITY CASCADE',
    'DELETE FROM bill',
    'DROP TABLE bill, bill_lines',
    'TRUNCATE bill_lines',
  ])('after %s the tables are filled again, page by page', async (emptying) => {
    await filled();
    await sql(emptying);
    await (await open()).put('new', bill('C', 2, { oil: 2 }));
    const store = await open();
    await store.put('b', bill('B', 1, { tea: 1 }));
    expect((await store.put('a', A)).warnings).toEqual([]);
    expect(
      await lines(`SELECT number, name FROM bill JOIN bill_lines ON ${parent} = bill.${id} ORDER BY 1, 2`),
    ).toEqual(['A ink', 'A pen', 'B tea', 'C oil']);
  });

  test('older work is skipped, and a repeat reports what the first time did', async () => {
    const store = await open();
    const first = await store.put('a', A, { order: 'm' });
    expect(first.action).toBe('inserted');
    expect(await store.put('a', A, { order: 'm' })).toEqual(first);
    expect(await store.put('a', bill('old', 1), { order: 'Z', overwrite: true })).toMatchObject({
      action: 'skipped',
      keys: first.keys,
      warnings: warning(/Newer work/),
    });
    expect(await bills()).toEqual(['A 30']);
  });

  test.each([[undefined], [['number']]])('a page takes a few statements, with the key %j', async (key) => {
    const store = await open({ key });
    const page = Array.from({ length: 100 }, (_, n) => ({ id: `d${n}`, value: { ...A, number: `N${n}` } }));
    for (const action of ['inserted', 'unchanged']) {
      const logged = jest.spyOn(pg.Client.prototype, 'query');
      expect(await store.write(page)).toMatchObject(page.map(() => ({ action })));
      expect(logged.mock.calls.length).toBeGreaterThan(5);
      expect(logged.mock.calls.length).toBeLessThan(20);
      logged.mockRestore();
    }
  });
});

test.each([
  ['integer', 7, 'string', 'x'],
  ['date', '2025-03-01', 'datetime', '2025-03-01T10:00:00Z'],
  ['string', 'a', 'string[]', ['a', 'b']],
])('a column that was widened from %s has not been edited', async (from, old, to, value) => {
  await generated({ x: from }).put('a', { x: old });
  expect(await generated({ x: to }).put('a', { x: value })).toMatchObject({ action: 'updated', warnings: [] });
});
