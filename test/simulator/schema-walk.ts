export type Schema = Record<string, unknown>;

export const COMMON_FORMATS = ['date-time', 'time', 'date', 'duration', 'email', 'hostname', 'ipv4', 'ipv6', 'uuid'];
const TYPES = ['string', 'number', 'integer', 'boolean', 'object', 'array', 'null'];

export interface Place {
  node: Schema;
  path: string[];
  /** How many objects enclose the node. */
  depth: number;
}

export function isObject(value: unknown): value is Schema {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function entriesOf(value: unknown): [string, unknown][] {
  return isObject(value) ? Object.entries(value) : [];
}

function typesOf({ type }: Schema): unknown[] {
  return Array.isArray(type) ? type : [type];
}

export function hasType(node: Schema, type: string): boolean {
  return typesOf(node).includes(type);
}

/** Every subschema as written, without following references. One that is no object counts as `{}`. */
export function* walk(schema: unknown, path: string[] = [], depth = 0): Generator<Place> {
  const node = isObject(schema) ? schema : {};
  yield { node, path, depth };
  for (const [name, child] of entriesOf(node.properties)) yield* walk(child, [...path, 'properties', name], depth + 1);
  if ('items' in node) yield* walk(node.items, [...path, 'items'], depth);
  for (const key of ['anyOf', 'allOf']) {
    for (const [index, child] of listOf(node[key]).entries()) yield* walk(child, [...path, key, `${index}`], depth);
  }
  for (const key of ['$defs', 'definitions']) {
    for (const [name, child] of entriesOf(node[key])) yield* walk(child, [...path, key, name], 0);
  }
}

/** The target of a local reference. */
export function resolve(root: Schema, reference: unknown): Schema | undefined {
  if (typeof reference !== 'string' || !/^#(\/|$)/.test(reference)) return undefined;
  let target: unknown = root;
  for (const segment of reference.split('/').slice(1)) {
    const key = decodeURIComponent(segment).replaceAll('~1', '/').replaceAll('~0', '~');
    target = typeof target === 'object' && target !== null ? Reflect.get(target, key) : undefined;
  }
  return isObject(target) ? target : undefined;
}

/** What is wrong with a node for both providers. */
export function malformed(root: Schema, node: Schema): string | undefined {
  if ('$ref' in node && !resolve(root, node.$ref)) return `reference ${node.$ref} is not defined in this schema`;
  if ('type' in node && !typesOf(node).every((type) => TYPES.includes(type as string))) {
    return `${JSON.stringify(node.type)} is not a valid type`;
  }
  const empty = ['enum', 'anyOf'].find((key) => key in node && listOf(node[key]).length === 0);
  return empty && `'${empty}' must be a non-empty array`;
}
