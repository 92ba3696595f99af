import { TercetError } from '../errors.ts';
import { type ConcreteShape, resolve, type Schema, type Shape } from '../schema/model.ts';
import { type ColumnType, columnType } from './column-types.ts';
import { columnName, sqlName } from './names.ts';

export interface TablePlan {
  name: string;
  /** The table that `_parent_id` points at. The root has none. */
  parent?: string;
  /** The keys that lead from the parent's record to this table's list. */
  path: string[];
  /** False only for a root with one row a document. */
  many: boolean;
  description?: string;
  /** Without tercet's own columns. */
  columns: ColumnPlan[];
}

export interface ColumnPlan {
  name: string;
  /** The keys that lead from the row's record to the value. */
  path: string[];
  type: ColumnType;
  description?: string;
}

/** Postgres allows 1,600, and up to four are tercet's own. */
const MAX_COLUMNS = 1596;

/** A shape as it stands at one place of the schema. */
interface Place<Kind extends Shape = Shape> {
  shape: Kind;
  /** Within a shape that contains itself. It is laid out once, and what recurs in it is kept as JSON. */
  recursive: boolean;
}

/** The tables that hold a schema's values, parents before their children. */
export function planTables(schema: Schema, table: string): TablePlan[] {
  if (table.trim() === '') throw new TercetError('usage', 'The name of the table is empty. Give `table` a name.');
  const tables: TablePlan[] = [];
  const tableNames = new Names('table');

  function addTable(record: Place, keys: string[], head: Omit<TablePlan, 'name' | 'columns'>): void {
    const plan: TablePlan = { name: tableNames.claim(sqlName([table, ...keys]), keys), ...head, columns: [] };
    const columnNames = new Names(`column of ${plan.name}`);
    tables.push(plan);

    function addField(place: Place, path: string[]): void {
      const fields = fieldsOf(schema, place);
      const item = listedRecord(schema, place);
      const description = describe(schema, place.shape);
      if (fields) {
        for (const [key, field] of fields) addField(field, [...path, key]);
      } else if (item) {
        addTable(item, [...keys, ...path], { parent: plan.name, path, many: true, description });
      } else {
        const name = columnNames.claim(columnName(path), [...keys, ...path]);
        plan.columns.push({ name, path, type: columnType(schema, resolve(schema, place.shape)), description });
      }
    }

    addField(record, []);
    if (plan.columns.length > MAX_COLUMNS) {
      throw new TercetError(
        'usage',
        `The table ${plan.name} would have ${plan.columns.length} fields, and Postgres has room for ${MAX_COLUMNS}. ` +
          'Move some of them into a list or a map.',
      );
    }
  }

  const root = { shape: schema.root, recursive: false };
  const item = listedRecord(schema, root);
  addTable(item ?? root, [], { path: [], many: item !== undefined, description: describe(schema, schema.root) });
  return tables;
}

/** The fields of an object that is laid out in columns. One without fields is free-form, and kept as JSON. */
function fieldsOf(schema: Schema, place: Place): [key: string, field: Place][] | undefined {
  const object = enter(schema, place);
  if (object?.shape.kind !== 'object' || object.shape.fields.length === 0) return undefined;
  return object.shape.fields.map(({ name, shape }) => [name, { shape, recursive: object.recursive }]);
}

/** The item of a list that gets a table. */
function listedRecord(schema: Schema, place: Place): Place | undefined {
  const list = enter(schema, place);
  if (list?.shape.kind !== 'list') return undefined;
  const item = { shape: list.shape.item, recursive: list.recursive };
  return fieldsOf(schema, item) && item;
}

function enter(schema: Schema, { shape, recursive }: Place): Place<ConcreteShape> | undefined {
  if (shape.kind !== 'ref') return { shape, recursive };
  return recursive ? undefined : { shape: resolve(schema, shape), recursive: true };
}

function describe(schema: Schema, shape: Shape): string | undefined {
  const concrete = resolve(schema, shape);
  return (
    shape.description ?? concrete.description ?? (concrete.kind === 'list' ? concrete.item.description : undefined)
  );
}

/** Gives each name to one field only. */
class Names {
  private readonly owners = new Map<string, string>();

  constructor(private readonly role: string) {}

  claim(name: string, path: string[]): string {
    const field = JSON.stringify(path.join('.'));
    const owner = this.owners.get(name);
    if (owner !== undefined) {
      throw new TercetError(
        'usage',
        `The fields ${owner} and ${field} would both be stored as ${name}, a ${this.role}. Rename one of them.`,
      );
    }
    this.owners.set(name, field);
    return name;
  }
}
