import fc from 'fast-check';
import { bill, useBills } from './bills.ts';

const { kinds, sql } = useBills();

const number = fc.constantFrom('A', 'B');
const name = fc.constantFrom('pen', 'ink', 'wax');
const document = fc.constantFrom('x', 'y', 'z');
const small = fc.integer({ min: 1, max: 3 });
const overwrite = fc.constantFrom(false, false, false, true);
// No two items have the same amount, so the model can know an item by its name.
const amountOf = (item, n) => ['pen', 'ink', 'wax'].indexOf(item) * 10 + n;
const value = fc
  .tuple(number, small, fc.uniqueArray(fc.tuple(name, small), { selector: ([item]) => item }))
  .map(([key, total, items]) =>
    bill(key, total, Object.fromEntries(items.map(([item, n]) => [item, amountOf(item, n)]))),
  );
const step = fc.oneof(
  { weight: 5, arbitrary: fc.record({ type: fc.constant('write'), document, value, overwrite }) },
  { weight: 3, arbitrary: fc.record({ type: fc.constantFrom('again', 'reverse', 'retry'), document, overwrite }) },
  {
    weight: 4,
    arbitrary: fc.record({ type: fc.constantFrom('edit', 'edit line', 'delete line', 'pay', 'delete'), number, name }),
  },
);

/** One column: what tercet wrote last, and what stands there. */
function merge(cell, next, overwrites) {
  if (overwrites || cell.now === cell.base || cell.now === next) Object.assign(cell, { base: next, now: next });
}

/** Bills by number under `onDuplicate: update`. A row's `id` is learnt from the database, and must then stay. */
class Model {
  bills = new Map();
  deleted = new Set();
  yielded = new Map();

  write(document, value, overwrites) {
    const [slot, text] = [`${document} ${value.number}`, JSON.stringify(value)];
    if (this.deleted.has(slot) && !overwrites) return;
    const row = this.bills.get(value.number) ?? { owner: document, total: {}, lines: new Map() };
    if (row.owner !== document) {
      if (this.yielded.get(slot) === text) return;
      if (this.isEqual(row, value)) return void this.yielded.set(slot, text);
      this.yielded.set(`${row.owner} ${value.number}`, row.text);
    }
    const isRepeated = row.text === text;
    this.deleted.delete(slot);
    this.yielded.delete(slot);
    this.bills.set(value.number, Object.assign(row, { owner: document, text }));
    merge(row.total, value.total, overwrites);
    for (const [name, line] of row.lines) {
      if (value.lines.some((item) => item.name === name) || (isRepeated && !overwrites)) continue;
      line.hasLeft = true;
      if (line.isDeleted || !(line.isPaid || (line.now !== line.base && !overwrites))) row.lines.delete(name);
    }
    for (const { name, amount } of value.lines) {
      if (!row.lines.has(name) || (row.lines.get(name).isDeleted && overwrites)) row.lines.set(name, {});
      const line = Object.assign(row.lines.get(name), { hasLeft: false });
      if (!line.isDeleted) merge(line, amount, overwrites);
    }
  }

  isEqual(row, value) {
    const lines = [...row.lines].filter(([, { hasLeft }]) => !hasLeft).map(([name, { base }]) => `${name} ${base}`);
    const given = value.lines.map(({ name, amount }) => `${name} ${amount}`);
    return (
      row.text === JSON.stringify(value) || (row.total.base === value.total && `${lines.sort()}` === `${given.sort()}`)
    );
  }
}

test.each(kinds)('$kind follow the model through writes, duplicates and the work of an application', async (kind) => {
  const { id, idType, parent } = kind;
  const store = await kind.open({ key: ['number'], onDuplicate: 'update' });
  await sql(`CREATE TABLE payment (line ${idType} REFERENCES bill_lines ON DELETE CASCADE)`);
  let clock = 0;
  const order = () => `t${String(++clock).padStart(6, '0')}`;

  async function act(model, { type, number, name }) {
    const row = model.bills.get(number);
    const line = row?.lines.get(name);
    if (type === 'edit' && row) {
      row.total.now = 100 + ++clock;
      await sql(`UPDATE bill SET total = ${row.total.now} WHERE number = '${number}'`);
    } else if (type === 'delete' && row) {
      model.bills.delete(number);
      model.deleted.add(`${row.owner} ${number}`);
      await sql(`DELETE FROM bill WHERE number = '${number}'`);
    } else if (line && !line.isDeleted) {
      if (type === 'edit line') line.now = 100 + ++clock;
      line.isPaid ||= type === 'pay';
      line.isDeleted = type === 'delete line';
      if (type === 'pay') await sql(`INSERT INTO payment VALUES ('${line.id}')`);
      else if (line.isDeleted) await sql(`DELETE FROM bill_lines WHERE ${id} = '${line.id}'`);
      else await sql(`UPDATE bill_lines SET amount = ${line.now} WHERE ${id} = '${line.id}'`);
    }
  }

  async function check(model) {
    const rows = await sql(`SELECT number AS name, total::int AS now, ${id} AS id, false AS paid FROM bill
      UNION ALL SELECT number || name, amount::int, l.${id}, l.${id} IN (TABLE payment)
      FROM bill_lines l JOIN bill ON bill.${id} = ${parent}`);
    const actual = rows.filter(({ name }) => !name.startsWith('kept')).sort((a, b) => a.name.localeCompare(b.name));
    const cells = [...model.bills].flatMap(([number, { total, lines }]) => [
      [number, total],
      ...[...lines].filter(([, line]) => !line.isDeleted).map(([name, line]) => [number + name, line]),
    ]);
    const expected = cells.map(([name, cell]) => {
      cell.id ??= actual.find((row) => row.name === name)?.id;
      return { name, now: cell.now, id: cell.id, paid: !!cell.isPaid };
    });
    expect(actual).toEqual(expected.sort((a, b) => a.name.localeCompare(b.name)));
  }

  const property = fc.asyncProperty(fc.array(step, { minLength: 15, maxLength: 25 }), async (steps) => {
    await sql('DELETE FROM bill');
    // Keeps the tables from being emptied as a whole.
    await store.put('kept', bill('kept', 0, { line: 0 }), { order: order() });
    const [model, lasts, run] = [new Model(), new Map(), clock];
    for (const one of steps) {
      const last = lasts.get(one.document);
      const put = (value, options) => store.put(`${one.document}${run}`, value, options);
      if (!one.document) await act(model, one);
      else if (one.type === 'retry' && last) expect(await put(last.value, last.options)).toEqual(last.outcome);
      else if (one.value || last) {
        const value = one.value ?? {
          ...last.value,
          lines: one.type === 'again' ? last.value.lines : last.value.lines.toReversed(),
        };
        const options = { order: order(), overwrite: one.overwrite };
        const outcome = await put(value, options);
        expect(outcome).toHaveProperty('action');
        lasts.set(one.document, { value, options, outcome });
        model.write(one.document, value, one.overwrite);
      }
      await check(model);
    }
  });
  await fc.assert(property, { seed: 15, numRuns: 8, endOnFailure: true });
});
