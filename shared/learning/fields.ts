import { digestOf } from '../digest.ts';
import { TercetError } from '../errors.ts';
import type { Json } from '../json/json.ts';
import { keysOf } from '../json/pointers.ts';
import { compareText } from '../lists.ts';
import type { Schema, Shape } from '../schema/model.ts';
import { shapeUnder } from '../schema/walk.ts';
import { compare, type Leaf } from '../scoring/compare.ts';

/** A JSON Pointer with `*` for each place in a list. */
export function fieldOf(pointer: string): string {
  return pointer.replace(/\/\d+(?=\/|$)/g, '/*');
}

const namesIn = (path: string): string[] => path.split('.').filter((key) => key !== '*');

/** Whether a pointer lies in one of some dotted paths, which go through any lists, or above one. Without paths, all do. */
export function isAbout(paths: string[] | undefined, pointer: string): boolean {
  if (!paths) return true;
  const keys = keysOf(fieldOf(pointer)).filter((key) => key !== '*');
  return paths.some((path) => namesIn(path).every((key, at) => (keys[at] ?? key) === key));
}

export function isSameFields(one: string[] | undefined, other: string[] | undefined): boolean {
  return one?.toSorted(compareText).join() === other?.toSorted(compareText).join();
}

/** No value of these fields is wrong, missing or too many. */
export function isRight(leaves: Leaf[], paths?: string[]): boolean {
  return leaves.every(({ kind, field }) => kind === 'right' || !isAbout(paths, field));
}

export function isRightAs(value: Json, gold: Json, paths?: string[]): boolean {
  return isRight(compare(value, gold), paths);
}

/** Of a field or a pointer. Undefined if the schema has no place for it. */
export function shapeAt(schema: Schema, field: string): Shape | undefined {
  return shapeUnder(schema, schema.root, keysOf(fieldOf(field)));
}

export function hasPath(schema: Schema, path: string): boolean {
  return !/(^|\.)\d+(\.|$)/.test(path) && shapeUnder(schema, schema.root, path.split('.')) !== undefined;
}

/** Of its fields' names and kinds. A description or a rule may change without changing it. */
export function digestOfFields({ root, definitions }: Schema): string {
  function outline(shape: Shape): unknown {
    if (shape.kind === 'object')
      return shape.fields
        .toSorted((a, b) => compareText(a.name, b.name))
        .map((field) => [field.name, outline(field.shape)]);
    if (shape.kind === 'union') return shape.options.map(outline);
    return shape.kind === 'list'
      ? [outline(shape.item)]
      : shape.kind === 'map'
        ? { map: outline(shape.value) }
        : shape.kind;
  }
  return digestOf([root, ...Object.values(definitions)].map(outline)).slice(0, 12);
}

/** A misspelt field would be right in every record. */
export function checkFields(golds: Json[], fields: string[] = []): void {
  const known =
    fields.length > 0 ? new Set(golds.flatMap((gold) => compare(null, gold).map(({ field }) => field))) : [];
  const depthOf = (field: string): number => field.split('/').filter((key) => key && key !== '*').length;
  const unknown = fields.find(
    (path) => ![...known].some((field) => isAbout([path], field) && depthOf(field) >= namesIn(path).length),
  );
  if (unknown !== undefined && golds.length > 0) {
    throw new TercetError(
      'usage',
      `No gold has a value for the field "${unknown}". Name fields as in total or lines.amount.`,
    );
  }
}
