import { forgetRows } from '../../../activities/user-tables/forget-rows.ts';
import { children, entity, optional, text, toOne } from '../../loader/entities/fixtures.ts';
import { useEntityDatabase } from './entity-database.ts';

const number = { type: 'numeric', nullable: true };
const ENTITIES = [
  entity('Bill', { number: optional, total: number }, { lines: children('Line', 'bill') }),
  entity(
    'Line',
    { name: text, amount: number },
    { bill: toOne('Bill', { onDelete: 'CASCADE' }) },
    { tableName: 'bill_lines' },
  ),
];
const SCHEMA = { number: 'string?', total: 'number?', lines: [{ name: 'string', amount: 'number?' }] };

export const bill = (number, total, lines = {}) => ({
  number,
  total,
  lines: Object.entries(lines).map(([name, amount]) => ({ name, amount })),
});

/** The same two tables, `bill` and `bill_lines`, as generated tables and as entities. */
export function useBills() {
  const database = useEntityDatabase();
  const forgetting =
    (hasEntities) =>
    (ids, options = {}) =>
      forgetRows(database.connections(), {
        ...{ pipeline: 'pipeline', step: { name: 'save', table: 'bill' }, hasEntities, ids },
        ...{ deleteRows: true, dryRun: false, ...options },
      });
  const generated = {
    kind: 'generated tables',
    id: '_id',
    idType: 'uuid',
    parent: '_parent_id',
    forget: forgetting(false),
    async open({ many = false, ...settings } = {}) {
      const store = database.store(many ? [SCHEMA] : SCHEMA, 'bill', settings);
      await store.prepare();
      return store;
    },
    /** As the application would. */
    addBill: (number) =>
      database.sql(
        `INSERT INTO bill (_id, _document, _position, number) VALUES (gen_random_uuid(), '', 0, '${number}')`,
      ),
    addLine: (number, name) =>
      database.sql(`INSERT INTO bill_lines (_id, _document, _parent_id, _position, name)
        SELECT gen_random_uuid(), '', _id, 9, '${name}' FROM bill WHERE number = '${number}'`),
  };
  const entities = {
    kind: 'entities',
    id: 'id',
    idType: 'integer',
    parent: '"billId"',
    forget: forgetting(true),
    open: (settings = {}) => database.open(ENTITIES, settings),
    addBill: (number) => database.sql(`INSERT INTO bill (number) VALUES ('${number}')`),
    addLine: (number, name) =>
      database.sql(`INSERT INTO bill_lines (name, "billId") SELECT '${name}', id FROM bill WHERE number = '${number}'`),
  };
  return {
    ...database,
    openEntities: database.open,
    kinds: [generated, entities],
    bills: () => database.lines('SELECT number, total FROM bill ORDER BY 1, 2'),
    items: () => database.lines('SELECT name, amount FROM bill_lines ORDER BY 1, 2'),
    /** All that the schema tercet holds. */
    bookkeeping: async () => String(await database.values(`SELECT schema_to_xml('tercet', false, true, '')::text`)),
  };
}
