import { parseJson } from '../../../shared/json/text.ts';
import { isAltered } from '../../../shared/tables/alterations.ts';
import { entity } from '../../loader/entities/fixtures.ts';
import { useEntityDatabase } from './entity-database.ts';

const { sql, open } = useEntityDatabase();
const asDate = { to: (text) => new Date(text), from: String };

/** A column, a value that it keeps, and one that it does not. */
const COLUMNS = {
  price: [{ type: 'money' }, -1234.5, 1.239],
  prices: [{ type: 'money', array: true }, [0, 1000], [1, 0.001]],
  weight: [{ type: 'real' }, 0.1, 1234567.89],
  serial: [{ type: 'double precision' }, 1e21, parseJson('12345678901234567891')],
  seen: [{ type: 'timestamptz', precision: 0 }, '2024-03-01T00:30:00+02:00', '2024-03-01T10:00:00.6Z'],
  logged: [{ type: 'timestamp' }, '2024-03-01T10:00:00.123456', '2024-03-01T10:00:00.1234567'],
  opens: [{ type: 'time', precision: 1 }, '09:30', '09:30:00.25'],
  closes: [{ type: 'time' }, '17:00:00.50Z', '17:00:00+02:00'],
  zoned: [{ type: 'timetz', precision: 0 }, '17:00+05:30', '17:00:00.4+05:30'],
  lasts: [{ type: 'interval', precision: 0 }, 'P1Y2M3DT90M', 'PT1.5S'],
  day: [{ type: 'text' }, '2024-03-01T00:00:00Z', '2024-03-01T23:30:00Z'],
  due: [{ type: 'text', transformer: asDate }, '2024-03-01', '2024-03-01T08:00:00Z'],
  fee: [{ type: 'numeric' }, 1.5, 1.555],
  label: [{ type: 'text' }, 'short', 'x'.repeat(70)],
};
const record = (index) => Object.fromEntries(Object.entries(COLUMNS).map(([name, all]) => [name, all[index]]));

test('each column that rounds or cuts a value gives a warning, and no other spelling does', async () => {
  const spelt = { code: { type: 'char', length: 8 }, uid: { type: 'uuid' }, extra: { type: 'jsonb' } };
  const others = { code: '1e5', uid: 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', extra: '' };
  const store = await open([entity('Lot', { ...record(0), ...spelt })]);
  await sql(`CREATE DOMAIN cents AS numeric(10,2);
    ALTER TABLE lot ALTER fee TYPE cents, ALTER day TYPE date USING NULL, ALTER due TYPE date USING NULL, ALTER label TYPE name`);

  expect(await store.put('a', { ...record(1), ...others })).toMatchObject({ action: 'inserted', warnings: [] });
  for (const id of ['a', 'b']) {
    const { warnings } = await store.put(id, { ...record(2), ...others });
    expect(warnings.map((warning) => /lot\.(\w+)/.exec(warning)[1]).sort()).toEqual(Object.keys(COLUMNS).sort());
    expect(warnings.join()).toContain('lot.price (money) was given "1.239" and holds "$1.24"');
  }
});

test.each([
  [1234.5, '1.234,50 €', false],
  [1234, '¥1,234', false],
  [1234.4, '¥1,234', true],
  [1.5, '150,00 €', true],
])('money in another locale: %s as %s', (given, stored, expected) => {
  expect(isAltered(given, stored)).toBe(expected);
});
