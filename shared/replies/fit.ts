import { cached } from '../cached.ts';
import { isObject, type Json, type JsonObject, own } from '../json/json.ts';
import { isSameJson } from '../json/text.ts';
import {
  acceptsNull,
  type ListShape,
  type MapShape,
  type ObjectShape,
  resolve,
  type Schema,
  type Shape,
  type UnionShape,
} from '../schema/model.ts';
import { MAX_PROBLEMS, type Path, type Problem, quote, report } from '../schema/problems.ts';
import { findProblems, MAX_DEPTH } from '../schema/validate.ts';
import { booleanIn, containerIn, enumValueLike, fieldNameLike, numberIn, numberNamed } from './spellings.ts';

/** A value in the schema's own form, and how well it took to that. */
export interface Fit {
  value: Json;
  problems: Problem[];
  /** How many keys were fields of the schema. */
  matched: number;
  dropped: number;
  /** How many values had to be read in another way than they were written. */
  recovered: number;
}

interface Walk extends Omit<Fit, 'value'> {
  schema: Schema;
  path: Path;
  depth: number;
  /** How many values fitted no option of their union. */
  misfits: number;
  /** Choices so far. Without them, unions that contain themselves would take exponential time. */
  unions: Map<Shape[], Map<Json, Fit>>;
}

/** Undoes what any dialect asks for, recovers slips that have one reading, and validates the result. */
export function fit(schema: Schema, value: Json): Fit {
  return fitPart({ schema, depth: 0, unions: new Map() }, schema.root, value);
}

function fitPart(
  { schema, depth, unions }: Pick<Walk, 'schema' | 'depth' | 'unions'>,
  shape: Shape,
  written: Json,
): Fit {
  const walk: Walk = {
    schema,
    depth,
    unions,
    path: [],
    problems: [],
    misfits: 0,
    matched: 0,
    dropped: 0,
    recovered: 0,
  };
  const value = adapt(walk, shape, written);
  const problems = [...walk.problems, ...findProblems(schema, shape, value)].slice(0, MAX_PROBLEMS);
  return { value, problems, matched: walk.matched, dropped: walk.dropped, recovered: walk.recovered };
}

/** Leaves alone what it cannot adapt, for validation to name. */
function adapt(walk: Walk, declared: Shape, value: Json): Json {
  const isLost = walk.depth > MAX_DEPTH || Math.max(walk.problems.length, walk.misfits) >= MAX_PROBLEMS;
  if (value === null || isLost) return value;
  const shape = declared.kind === 'ref' ? resolve(walk.schema, { kind: 'ref', name: declared.name }) : declared;
  if (shape.kind === 'union') return adaptUnion(walk, shape, value);
  if (typeof value === 'string' || (shape.kind === 'enum' && typeof value !== 'object')) {
    const meant = valueOfText(String(value), shape) ?? value;
    if (meant === value) return value;
    walk.recovered++;
    return typeof meant === 'object' ? adapt(walk, shape, meant) : meant;
  }
  if (shape.kind === 'object' && isObject(value)) return adaptObject(walk, shape, value);
  if (shape.kind === 'list') return adaptList(walk, shape, value);
  return shape.kind === 'map' ? adaptMap(walk, shape, value) : value;
}

function valueOfText(text: string, shape: Shape): Json | undefined {
  switch (shape.kind) {
    case 'number':
    case 'integer':
      return numberIn(text) ?? numberNamed(shape, text);
    case 'boolean':
      return booleanIn(text);
    case 'enum':
      return enumValueLike(shape, text);
    case 'list':
    case 'object':
    case 'map':
      return containerIn(text);
    default:
      return undefined;
  }
}

function adaptChild(walk: Walk, key: string | number, shape: Shape, value: Json): Json {
  walk.path.push(key);
  walk.depth++;
  const adapted = adapt(walk, shape, value);
  walk.depth--;
  walk.path.pop();
  return adapted;
}

const namesOf = cached((shape: ObjectShape) => new Set(shape.fields.map(({ name }) => name)));

function adaptObject(walk: Walk, shape: ObjectShape, value: JsonObject): JsonObject {
  const keys = Object.keys(value);
  const names = namesOf(shape);
  const misspelt = new Map(keys.filter((key) => !names.has(key)).map((key) => [fieldNameLike(shape, key), value[key]]));
  const entries: [string, Json][] = [];
  let matched = 0;
  for (const { name, shape: fieldShape, required } of shape.fields) {
    const isExact = Object.hasOwn(value, name);
    const child = isExact ? value[name] : misspelt.get(name);
    if (child !== undefined) matched++;
    if (child !== undefined && !isExact) walk.recovered++;
    if (child !== undefined && child !== null) {
      entries.push([name, adaptChild(walk, name, fieldShape, child)]);
    } else if (acceptsNull(walk.schema, fieldShape) ? required || child === null : required && child === null) {
      entries.push([name, null]);
      if (child === undefined) walk.recovered++;
    }
  }
  walk.matched += matched;
  walk.dropped += keys.length - matched;
  if (matched === 0 && names.size > 0 && (keys.length > 0 || shape.fields.some(({ required }) => required))) {
    const got = keys.length > 0 ? `the keys ${keys.slice(0, 3).map(quote).join(', ')}` : 'none';
    report(walk, `expected fields such as ${[...names].slice(0, 5).map(quote).join(', ')}, got ${got}`);
  }
  return Object.fromEntries(entries);
}

function adaptList(walk: Walk, shape: ListShape, value: Json): Json {
  const items = isObject(value) ? wrappedItems(walk.schema, shape, value) : value;
  if (!Array.isArray(items)) return value;
  if (items !== value) walk.recovered++;
  return items.map((item, index) => adaptChild(walk, index, shape.positions?.[index] ?? shape.item, item));
}

/** The content of `{"rows": [...]}`, unless that object could itself be an item, or reports a failure. */
function wrappedItems(schema: Schema, shape: ListShape, value: JsonObject): Json | undefined {
  const [key, ...others] = Object.keys(value);
  if (key === undefined || others.length > 0 || isFailureKey(key)) return undefined;
  const item = resolve(schema, shape.item);
  return item.kind === 'map' || (item.kind === 'object' && namesOf(item).has(key)) ? undefined : value[key];
}

export function isFailureKey(key: string): boolean {
  return /^(?:errors?|refusal)$/i.test(key);
}

function adaptMap(walk: Walk, shape: MapShape, value: Json): Json {
  const isEntryList = Array.isArray(value) && value.every(isEntry);
  if (!isEntryList && !isObject(value)) return value;
  if (isEntryList) walk.recovered++;
  const entries = isEntryList ? value.map((entry) => [entry.key, entry.value] as const) : Object.entries(value);
  const map = new Map<string, Json>();
  for (const [key, written] of entries) {
    const child = adaptChild(walk, key, shape.value, written);
    if (!map.has(key)) map.set(key, child);
    else if (!isSameJson(map.get(key), child)) report(walk, `the key ${quote(key)} has two values`);
  }
  return Object.fromEntries(map);
}

function isEntry(item: Json): item is { key: string; value: Json } {
  return (
    isObject(item) && typeof item.key === 'string' && own(item, 'value') !== undefined && Object.keys(item).length === 2
  );
}

/** The option that is valid, loses least and changes least, in that order. Else the one that was most likely meant. */
function adaptUnion(walk: Walk, shape: UnionShape, value: Json): Json {
  const choices = walk.unions.get(shape.options) ?? new Map<Json, Fit>();
  walk.unions.set(shape.options, choices);
  const best = choices.get(value) ?? shape.options.map((option) => fitPart(walk, option, value)).sort(bestFitFirst)[0];
  if (!best) return value;
  choices.set(value, best);
  walk.matched += best.matched;
  walk.dropped += best.dropped;
  walk.recovered += best.recovered;
  if (best.problems.length > 0) walk.misfits++;
  // Validation finds the others again, but not those that were seen while adapting.
  if (best.problems.length > 0 && findProblems(walk.schema, shape, best.value).length === 0) {
    for (const { path, complaint } of best.problems) report(walk, complaint, path);
  }
  return best.value;
}

function bestFitFirst(a: Fit, b: Fit): number {
  const invalid = ({ problems }: Fit) => Math.min(problems.length, 1);
  return (
    invalid(a) - invalid(b) ||
    (invalid(a) ? b.matched - a.matched : a.dropped - b.dropped) ||
    a.problems.length - b.problems.length ||
    a.recovered - b.recovered
  );
}
