import { cached } from '../cached.ts';
import { ExactNumber, isDeeperThan, isObject, type Json, own } from '../json/json.ts';
import { isNumeric, isWhole } from './decimals.ts';
import { FORMATS } from './formats.ts';
import { acceptsNull, type ConcreteShape, resolve, type Schema, type Shape, type UnionShape } from './model.ts';
import { clip, MAX_PROBLEMS, type Path, type Problem, problemText, quote, report } from './problems.ts';
import { type Rule, rulesOf } from './rules.ts';

/** Everything that walks a value may recurse, because no valid value is deeper than this. */
export const MAX_DEPTH = 100;

/** What keeps a value from fitting its schema, as "/lines/0/amount: expected a number, got true". */
export function problemsOf(schema: Schema, value: Json): string[] {
  return findProblems(schema, schema.root, value).map(problemText);
}

/** The same for any part of a schema. Keys that the shape does not name are no problem. */
export function findProblems(schema: Schema, shape: Shape, value: Json): Problem[] {
  if (isDeeperThan(MAX_DEPTH, value)) return [{ path: [], complaint: `nested more than ${MAX_DEPTH} levels deep` }];
  const walk: Walk = { schema, path: [], problems: [], unions: new Map() };
  check(walk, shape, value);
  return walk.problems;
}

interface Walk {
  schema: Schema;
  path: Path;
  problems: Problem[];
  /** Verdicts so far. Without them, unions that contain themselves would take exponential time. */
  unions: Map<Shape[], Map<Json, Problem[]>>;
}

type Test = Pick<Rule, 'wanted' | 'holds'>;

const ANY: Shape = { kind: 'any' };

const compile = cached((shape: ConcreteShape): { type: Test; rules: Test[] } => {
  const format = shape.kind === 'string' && shape.format ? own(FORMATS, shape.format) : undefined;
  const formats = format ? [{ wanted: format.wanted, holds: (value: Json) => format.holds(String(value)) }] : [];
  return { type: typeTest(shape), rules: [...formats, ...rulesOf(shape.rules)] };
});

function typeTest(shape: ConcreteShape): Test {
  switch (shape.kind) {
    case 'string':
    case 'boolean':
      return { wanted: `a ${shape.kind}`, holds: (value) => typeof value === shape.kind };
    case 'number':
      return { wanted: 'a number', holds: isNumeric };
    case 'integer':
      return { wanted: 'an integer', holds: (value) => isNumeric(value) && isWhole(value) };
    case 'enum': {
      const values = new Set<Json>(shape.values);
      const wanted = values.size ? `one of ${clip(shape.values.map(quote).join(', '), 180)}` : 'null';
      return { wanted, holds: (value) => values.has(value) };
    }
    case 'list':
      return { wanted: 'a list', holds: Array.isArray };
    case 'object':
    case 'map':
      return { wanted: 'an object', holds: isObject };
    case 'union':
    case 'any':
      return { wanted: 'a value', holds: (value) => !(value instanceof ExactNumber) || isNumeric(value) };
  }
}

function check(walk: Walk, declared: Shape, value: Json): void {
  if (walk.problems.length >= MAX_PROBLEMS || (value === null && declared.nullable)) return;
  if (declared.kind === 'ref') {
    check(walk, resolve(walk.schema, { kind: 'ref', name: declared.name }), value);
    return;
  }
  const { type, rules } = compile(declared);
  const isOfType = type.holds(value);
  const failed = isOfType ? rules.find((rule) => !rule.holds(value)) : type;
  if (failed) report(walk, `expected ${failed.wanted}, got ${quote(value)}`);
  if (isOfType) checkParts(walk, declared, value);
}

function checkParts(walk: Walk, shape: ConcreteShape, value: Json): void {
  if (shape.kind === 'union') {
    for (const { path, complaint } of unionProblems(walk, shape, value)) report(walk, complaint, path);
  } else if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) {
      checkChild(walk, index, shape.kind === 'list' ? (shape.positions?.[index] ?? shape.item) : ANY, item);
    }
  } else if (isObject(value) && shape.kind === 'object') {
    for (const field of shape.fields) {
      const child = own(value, field.name);
      if (child !== undefined) checkChild(walk, field.name, field.shape, child);
      else if (field.required) report(walk, missing(walk.schema, field.shape), [field.name]);
    }
  } else if (isObject(value)) {
    const entry = shape.kind === 'map' ? shape.value : ANY;
    for (const [key, child] of Object.entries(value)) checkChild(walk, key, entry, child);
  }
}

function checkChild(walk: Walk, key: string | number, shape: Shape, value: Json): void {
  walk.path.push(key);
  check(walk, shape, value);
  walk.path.pop();
}

function missing(schema: Schema, shape: Shape): string {
  return `missing, expected ${wantedBy(schema, shape)}${acceptsNull(schema, shape) ? ' or null' : ''}`;
}

function wantedBy(schema: Schema, shape: Shape): string {
  const concrete = resolve(schema, shape);
  if (concrete.kind !== 'union') return compile(concrete).type.wanted;
  return [...new Set(concrete.options.map((option) => wantedBy(schema, option)))].join(' or ');
}

/** Nothing if an option fits, else the problems of the option that comes closest. Paths start at the union. */
function unionProblems(walk: Walk, shape: UnionShape, value: Json): Problem[] {
  const verdicts = walk.unions.get(shape.options) ?? new Map<Json, Problem[]>();
  walk.unions.set(shape.options, verdicts);
  let closest = verdicts.get(value);
  if (closest) return closest;
  for (const option of shape.options) {
    const trial: Walk = { ...walk, path: [], problems: [] };
    check(trial, option, value);
    const isNear = trial.problems.length === 0 || compile(resolve(walk.schema, option)).type.holds(value);
    if (isNear && (!closest || trial.problems.length < closest.length)) closest = trial.problems;
    if (closest?.length === 0) break;
  }
  closest ??= [{ path: [], complaint: `expected ${wantedBy(walk.schema, shape)}, got ${quote(value)}` }];
  verdicts.set(value, closest);
  return closest;
}
