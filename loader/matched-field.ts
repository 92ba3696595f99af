import { TercetError } from '../shared/errors.ts';
import { own } from '../shared/json/json.ts';
import type { MatchedField, RowSource } from '../shared/matching/types.ts';
import type { WrittenMatch } from '../shared/pipeline/step-source.ts';
import { type ConcreteShape, resolve, type Schema, type Shape } from '../shared/schema/model.ts';
import { withinLists } from '../shared/schema/walk.ts';
import { hintFor } from '../shared/suggest.ts';
import { noteFile, pathOf } from './own-files.ts';

/** A field of a schema that is no entity, matched against a named table or a file. */
export function matchedPlainField(
  schema: Schema,
  path: string,
  { by, where, within, table, file, key, columns = {}, into }: WrittenMatch,
  folder: string,
): Omit<MatchedField, 'path' | 'missing'> {
  if ((table === undefined) === (file === undefined)) throw usage('Name its rows in either `table` or `file`');
  if (file !== undefined && typeof where === 'string')
    throw usage('A file knows no SQL. Write `where` as columns with their values');
  if (typeof within === 'string')
    throw usage(`Name the column that points at that row too: within: { field: ${within}, column: ... }`);
  const stray = Object.keys(columns).find((name) => !Object.hasOwn(by, name));
  if (stray) throw usage(`\`columns\` names "${stray}", which is not in \`by\``);

  const keys = path.split('.');
  const shape = checkedShape(schema, schema.root, keys);
  const holder = checkedShape(schema, schema.root, keys.slice(0, -1));
  const isInside = shape.kind === 'object';
  // A text is compared with each column, and an object field by field.
  const texts = Object.keys(by).map((name) => (isInside ? name.split('.') : []));
  for (const inner of texts) checkedShape(schema, shape, inner, false);
  const name = into ?? (isInside ? 'key' : `${keys.at(-1)}Key`);
  const around = isInside ? shape : holder;
  if (around.kind === 'object' && around.fields.some((field) => field.name === name)) {
    throw usage(
      `The row's key is stored as "${name}", and the schema has such a field. Give it another name in \`into\``,
    );
  }
  if (file !== undefined) noteFile(pathOf(file, folder));
  const [last = '', namespace] = table?.split(/\.(.*)/s, 2).reverse() ?? [];
  const source: RowSource = {
    ...(file === undefined ? { table: last, schema: namespace } : { file }),
    key: key === undefined ? undefined : [key],
    columns: Object.entries(by).map(([field, how]) => ({ name: own(columns, field) ?? field, how })),
    scope: within && [within.column],
    where,
  };
  const uncreatable = file === undefined ? undefined : 'tercet does not write to files';
  return { source, texts, within: within && { path: within.field }, into: { name, isInside }, uncreatable };
}

/** Through lists and objects only, as mentions are found. */
function checkedShape(schema: Schema, declared: Shape, keys: string[], mayBeListed = true): ConcreteShape {
  if (resolve(schema, declared).kind === 'list' && !mayBeListed && keys.length > 0)
    throw usage(`"${keys.join('.')}" stands in a list, and \`by\` compares single values. Name another field`);
  const shape = withinLists(schema, declared);
  const [key, ...rest] = keys;
  if (key === undefined) return shape;
  const fields = shape.kind === 'object' ? shape.fields : [];
  const field = fields.find(({ name }) => name === key);
  if (field) return checkedShape(schema, field.shape, rest, mayBeListed);
  const names = fields.map(({ name }) => name);
  throw usage(`The schema has no field "${key}" there.${hintFor(key, names)}`);
}

function usage(message: string): TercetError {
  return new TercetError('usage', message);
}
