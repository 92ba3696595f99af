import { isObject, type Json } from '../json/json.ts';
import { bestOf } from '../lists.ts';
import { type ConcreteShape, resolve, type Schema, type Shape } from '../schema/model.ts';
import { findProblems } from '../schema/validate.ts';

export const ANY: ConcreteShape = { kind: 'any', nullable: true };

/** What a shape can be, with unions spread out. */
export function optionsOf(schema: Schema, shape: Shape): ConcreteShape[] {
  const concrete = resolve(schema, shape);
  if (concrete.kind !== 'union') return [concrete];
  const options = concrete.options.flatMap((option) => optionsOf(schema, option));
  return concrete.nullable ? options.map((option) => ({ ...option, nullable: true })) : options;
}

/** The option that a value was written for, if any takes it. A container needs only the right kind. */
export function optionFor(schema: Schema, options: ConcreteShape[], value: Json): ConcreteShape | undefined {
  const problems = (option: ConcreteShape): number => findProblems(schema, option, value).length;
  if (Array.isArray(value)) return bestOf(ofKind(options, 'list'), (option) => -problems(option));
  if (!isObject(value)) return options.find((option) => problems(option) === 0);
  return bestOf(
    ofKind(options, 'object', 'map'),
    (option) => -problems(option),
    (option) =>
      (option.kind === 'object' ? option.fields.filter(({ name }) => Object.hasOwn(value, name)) : Object.keys(value))
        .length,
  );
}

function ofKind(options: ConcreteShape[], ...kinds: ConcreteShape['kind'][]): ConcreteShape[] {
  return options.filter(({ kind }) => kind === 'any' || kinds.includes(kind));
}
