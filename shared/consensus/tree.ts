import type { Evidence } from '../evidence/evidence.ts';
import { isObject, type Json, own } from '../json/json.ts';
import { sumOf } from '../lists.ts';
import type { ConcreteShape, Schema, Shape } from '../schema/model.ts';
import { ANY, optionFor, optionsOf } from './shapes.ts';
import { numericKey, spellingKey } from './spelling.ts';

/** The key of null, of blank text and of a field that is not there. */
export const ABSENT = '';

/** A value in one answer, read once for all the comparisons to come. */
export interface Node {
  /** The index of the answer. */
  voter: number;
  value: Json;
  /** Nodes with one key vote together. An object or a list votes only for its kind. */
  key: string;
  /** Undefined when the schema does not allow the value. */
  shape: ConcreteShape | undefined;
  /** The number of scalars in it, blank ones aside. */
  size: number;
  /** How much it says about which item it belongs to. Set when lists are aligned. */
  identityWeight: number;
  /** Its index, if it is an item of a list. */
  position: number;
  fields: Map<string, Node> | undefined;
  items: Node[] | undefined;
  /** Kept from one comparison to the next, until the weights change. */
  fingerprint: string | undefined;
  bag: Map<string, number[]> | undefined;
}

/** What models write for a value that they did not find. It is a value only if the document says it. */
const PLACEHOLDER =
  /^(?:none|null|n\/a|unknown|unspecified|not (?:specified|stated|given|provided|mentioned|available))$/i;

const NO_SCHEMA: Schema = { root: ANY, definitions: {} };

export function readAnswers(values: Json[], schema = NO_SCHEMA, evidence?: Evidence): Node[] {
  // The answers mostly repeat each other, so each spelling is worked out once.
  const keys = new Map<Json, string>();

  function isPlaceholder(value: Json): boolean {
    return typeof value === 'string' && PLACEHOLDER.test(value) && evidence?.find(value).match === 'none';
  }

  function keyOf(value: Json, options: ConcreteShape[], shape: ConcreteShape | undefined): string {
    if (value === null) return ABSENT;
    // The options of a union are rivals: a mix of their fields would fit none.
    if (Array.isArray(value)) return `[${shape ? options.indexOf(shape) : ''}`;
    if (isObject(value)) return `{${shape ? options.indexOf(shape) : ''}`;
    if (shape?.kind === 'enum') return `=${JSON.stringify(value)}`;
    const key = keys.get(value) ?? (isPlaceholder(value) ? ABSENT : spellingKey(value));
    keys.set(value, key);
    if (shape) return key;
    // An enum's value in another spelling counts for it, if there is no doubt which is meant.
    const allowed = options.flatMap((option) => (option.kind === 'enum' ? option.values : []));
    const meant = allowed.filter((member) => spellingKey(member) === key);
    return meant.length === 1 ? `=${JSON.stringify(meant[0])}` : takesText(options) ? key : numericKey(key);
  }

  function read(voter: number, value: Json, declared: Shape, position = 0): Node {
    const options = declared === ANY ? [ANY] : optionsOf(schema, declared);
    const shape = declared === ANY ? ANY : optionFor(schema, options, value);
    const key = keyOf(value, options, shape);
    const fields = readFields(voter, value, shape);
    const item = shape?.kind === 'list' ? shape.item : ANY;
    const items =
      Array.isArray(value) && !fields ? value.map((each, index) => read(voter, each, item, index)) : undefined;
    const children = fields ? [...fields.values()] : items;
    const size = children ? sumOf(children, (child) => child.size) : Number(key !== ABSENT);
    return {
      voter,
      value,
      key,
      shape,
      size,
      identityWeight: size,
      position,
      fields,
      items,
      fingerprint: undefined,
      bag: undefined,
    };
  }

  /** The positions of a tuple mean as much as names do, so they are read as its fields. */
  function readFields(voter: number, object: Json, shape: ConcreteShape | undefined): Map<string, Node> | undefined {
    if (Array.isArray(object) && shape?.kind === 'list' && shape.positions) {
      return new Map(object.map((each, at) => [String(at), read(voter, each, shape.positions?.[at] ?? shape.item)]));
    }
    if (!isObject(object)) return undefined;
    const fields = new Map<string, Node>();
    const add = (name: string, declared: Shape): void => {
      const value = own(object, name);
      if (value !== undefined) fields.set(name, read(voter, value, declared));
    };
    if (shape?.kind === 'object') for (const field of shape.fields) add(field.name, field.shape);
    else for (const name of Object.keys(object)) add(name, shape?.kind === 'map' ? shape.value : ANY);
    return fields;
  }

  const roots: Node[] = [];
  for (const [voter, value] of values.entries()) {
    const twin = roots[values.indexOf(value)];
    roots.push(twin ? copyFor(voter, twin) : read(voter, value, schema.root));
  }
  return roots;
}

/** Replies that are the same to the letter share one value, which need not be read again. */
function copyFor(voter: number, node: Node): Node {
  const items = node.items?.map((item) => copyFor(voter, item));
  const fields = node.fields && new Map<string, Node>();
  node.fields?.forEach((child, name) => void fields?.set(name, copyFor(voter, child)));
  return { ...node, voter, fields, items };
}

function takesText(options: ConcreteShape[]): boolean {
  return options.some(({ kind }) => kind === 'string');
}

/** Whether two nodes are written alike: the usual case, and much cheaper to tell than their fingerprints. */
export function isCopy(a: Node, b: Node | undefined): boolean {
  if (a.key !== b?.key || a.fields?.size !== b.fields?.size || a.items?.length !== b.items?.length) return false;
  if (a.value === b.value) return true;
  if (a.items) return a.items.every((item, index) => isCopy(item, b.items?.[index]));
  if (!a.fields) return false;
  for (const [name, child] of a.fields) if (!isCopy(child, b.fields?.get(name))) return false;
  return true;
}

/** Like a fingerprint, but spellings and blanks count. */
export function exactFingerprintOf({ value, fields, items }: Node): string {
  const parts = fields
    ? [...fields].map(([name, child]) => `${name}:${exactFingerprintOf(child)}`)
    : items?.map(exactFingerprintOf);
  return parts ? `(${parts.sort()})` : JSON.stringify(value);
}

/** Equal for nodes that say the same, whatever their spelling and the order of their keys and items. */
export function fingerprintOf(node: Node): string {
  node.fingerprint ??= node.fields || node.items ? `${node.key}${partsOf(node).join('\x1f')}\x1e` : node.key;
  return node.fingerprint;
}

function partsOf({ fields, items }: Node): string[] {
  const parts = items?.map(fingerprintOf) ?? [];
  for (const [name, child] of fields ?? [])
    if (child.identityWeight > 0) parts.push(`${name}\x1d${fingerprintOf(child)}`);
  return parts.sort();
}

/** Visits each scalar that is not blank. Its column is its path without list indexes. */
export function forEachScalar(node: Node, visit: (scalar: Node, column: string) => void, column = ''): void {
  if (node.fields) for (const [name, child] of node.fields) forEachScalar(child, visit, `${column}/${name}`);
  else if (node.items) for (const item of node.items) forEachScalar(item, visit, column);
  else if (node.size > 0) visit(node, column);
}
