import { ExactNumber, isObject, type Json, own } from '../json/json.ts';
import { canonicalDecimal } from '../json/numbers.ts';
import { type ConcreteShape, resolve, type Schema, type Shape } from '../schema/model.ts';
import { bestOf, sumOf } from './arithmetic.ts';

export const ANY: ConcreteShape = { kind: 'any', nullable: true };

/** What a shape can be, with unions spread out. */
export function optionsOf(schema: Schema, shape: Shape): ConcreteShape[] {
  const concrete = resolve(schema, shape);
  if (concrete.kind !== 'union') return [concrete];
  const options = concrete.options.flatMap((option) => optionsOf(schema, option));
  return concrete.nullable ? options.map((option) => ({ ...option, nullable: true })) : options;
}

/** The option that a value was written for, if any takes it. Objects are told apart by their fields. */
export function optionFor(schema: Schema, options: ConcreteShape[], value: Json): ConcreteShape | undefined {
  return bestOf(
    options.filter((option) => takes(option, value)),
    (option) => -misfits(schema, option, value),
  );
}

/** Whether a value is of the shape's kind. What it holds is judged where it is voted on. */
function takes(shape: ConcreteShape, value: Json): boolean {
  if (shape.kind === 'any') return true;
  if (value === null) return shape.nullable === true;
  switch (shape.kind) {
    case 'list':
      return Array.isArray(value);
    case 'object':
    case 'map':
      return isObject(value);
    case 'enum':
      return shape.values.some((allowed) => allowed === value);
    case 'integer':
      return value instanceof ExactNumber ? !canonicalDecimal(value.digits)?.includes('e-') : Number.isInteger(value);
    case 'number':
      return typeof value === 'number' || value instanceof ExactNumber;
    case 'string':
      return typeof value === 'string' && (shape.format !== 'date' || /^\d{4}-\d\d-\d\d$/.test(value));
    default:
      return typeof value === 'boolean';
  }
}

function misfits(schema: Schema, shape: ConcreteShape, value: Json): number {
  const refuses = (inner: Shape, child: Json): number =>
    Number(!optionsOf(schema, inner).some((option) => takes(option, child)));
  if (shape.kind === 'list' && Array.isArray(value)) return sumOf(value, (item) => refuses(shape.item, item));
  if (shape.kind !== 'object' || !isObject(value)) return 0;
  const unknown = Object.keys(value).filter((key) => !shape.fields.some(({ name }) => name === key));
  const wrong = sumOf(shape.fields, (field) => {
    const child = own(value, field.name);
    return child === undefined ? Number(field.required) : refuses(field.shape, child);
  });
  return unknown.length + wrong;
}
