import { digestOf } from '../digest.ts';
import { TercetError } from '../errors.ts';
import { type Json, pointerTo } from '../json/json.ts';
import { keysOf } from '../json/pointers.ts';
import { compareText } from '../lists.ts';
import { resolve, type Schema, type Shape } from '../schema/model.ts';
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

/** Undefined if the schema has no place for the field. */
export function shapeAt(schema: Schema, field: string, declared: Shape = schema.root): Shape | undefined {
  const [key, ...rest] = keysOf(field);
  const shape = resolve(schema, declared);
  const below = (inner?: Shape): Shape | undefined =>
    inner && shapeAt(schema, rest.reduce<string>(pointerTo, ''), inner);
  if (key === undefined || shape.kind === 'any') return shape;
  if (shape.kind === 'union') return shape.options.map((option) => shapeAt(schema, field, option)).find(Boolean);
  if (shape.kind === 'map') return below(shape.value);
  // A dotted path names no place in a list.
  if (shape.kind === 'list') return key === '*' ? below(shape.item) : shapeAt(schema, field, shape.item);
  return shape.kind === 'object'
    ? below(shape.fields.find(({ name }) => fieldOf(`/${name}`) === fieldOf(`/${key}`))?.shape)
    : undefined;
}

export function hasPath(schema: Schema, path: string): boolean {
  return !/(^|\.)\d+(\.|$)/.test(path) && shapeAt(schema, path.split('.').reduce<string>(pointerTo, '')) !== undefined;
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
