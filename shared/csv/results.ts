import type { Result } from '../jobs/results.ts';
import { type Json, pointerTo } from '../json/json.ts';
import { keysOf, valueAt } from '../json/pointers.ts';
import { resolve, type Schema, type Shape } from '../schema/model.ts';
import { csvLine, LONGEST_CELL } from './cells.ts';

/** Without it, Excel reads UTF-8 in a legacy code page. */
const BYTE_ORDER_MARK = '\ufeff';
const OWN_COLUMNS = ['id', 'status', 'confidence', 'error'];

/**
 * The lines of a CSV file, without their ends: a row per root record, and one for a document that has none. The columns
 * come from the schema alone, so they are the same however far the job has got.
 */
export async function* resultsAsCsv(
  results: AsyncIterable<Result>,
  schema: Schema | undefined,
  onNotice: (message: string) => void,
): AsyncIterable<string> {
  const { many, pointers } = layoutOf(schema);
  const header = headerOf(pointers);
  const cutColumns = new Set<string | undefined>();
  const line = (values: (Json | undefined)[]) => csvLine(values, (index) => cutColumns.add(header[index]));

  yield BYTE_ORDER_MARK + line(header);
  for await (const { id, status, confidence, error, data } of results) {
    const records = many && Array.isArray(data) ? data : [data];
    for (const record of records.length > 0 ? records : [null]) {
      yield line([id, status, confidence, error?.message, ...pointers.map((pointer) => valueAt(record, pointer))]);
    }
  }
  if (cutColumns.size === 0) return;
  onNotice(
    `Some cells of ${[...cutColumns].join(', ')} were cut at ${LONGEST_CELL.toLocaleString('en')} characters, ` +
      'the most that a spreadsheet holds. --format jsonl has them whole.',
  );
}

function layoutOf(schema: Schema | undefined): { many: boolean; pointers: string[] } {
  if (!schema) return { many: false, pointers: [''] };
  const root = resolve(schema, schema.root);
  const many = root.kind === 'list' && !root.positions;
  return { many, pointers: cellsOf(many ? resolve(schema, root.item) : root, '') };
}

/** Only an object has the same keys in every record. A list, a map, a union or a shape within itself is one cell. */
function cellsOf(shape: Shape, pointer: string): string[] {
  if (shape.kind !== 'object' || shape.fields.length === 0) return [pointer];
  return shape.fields.flatMap((field) => cellsOf(field.shape, pointerTo(pointer, field.name)));
}

/** A field whose name is taken, as `id` is, goes by `data.id`. */
function headerOf(pointers: string[]): string[] {
  const names = new Set(OWN_COLUMNS);
  for (const pointer of pointers) {
    let name = keysOf(pointer).join('.') || 'data';
    while (names.has(name)) name = `data.${name}`;
    names.add(name);
  }
  return [...names];
}
