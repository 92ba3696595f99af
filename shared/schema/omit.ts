import type { z } from 'zod';
import { TercetError } from '../errors.ts';
import { didYouMean } from '../suggest.ts';
import type { Schema, Shape } from './model.ts';
import { withinLists } from './walk.ts';

interface Source {
  schema: Schema;
  zod: z.ZodType | undefined;
}

/** A schema without the fields at some dotted paths, and the Zod schema that it came from without them too. */
export function omitFields(schema: Schema, zod: z.ZodType | undefined, paths: string[]): Source {
  const outermost = [...new Set(paths)].filter((path) => !paths.some((other) => path.startsWith(`${other}.`)));
  return outermost.reduce(omitField, { schema, zod });
}

function omitField({ schema, zod }: Source, path: string): Source {
  const definitions = { ...schema.definitions };
  const refusal = (reason: string): TercetError => new TercetError('usage', `omit names "${path}", but ${reason}`);

  function without(shape: Shape, keys: string[]): Shape {
    const [key = '', ...rest] = keys;
    if (withinLists(schema, shape).kind === 'list') throw refusal(`the schema has no field "${key}" there.`);
    if (shape.kind === 'list') return { ...shape, item: without(shape.item, keys) };
    if (shape.kind === 'ref') {
      if (zod) throw refusal('it is in a Zod schema that contains itself. Take the field out of that schema.');
      // A shape that contains itself loses the field at every level.
      const before = definitions[shape.name] as Shape;
      const after = without(before, keys);
      if (definitions[shape.name] === before) definitions[shape.name] = after;
      return shape;
    }
    const names = shape.kind === 'object' ? shape.fields.map(({ name }) => name) : [];
    if (shape.kind !== 'object' || !names.includes(key)) {
      const hint = didYouMean(key, names) || (names.length > 0 ? ` Use one of: ${names.join(', ')}.` : '');
      throw refusal(`the schema has no field "${key}" there.${hint}`);
    }
    if (rest.length === 0 && names.length === 1)
      throw refusal('that leaves an object without fields. Omit the object.');
    const fields = shape.fields.flatMap((field) => {
      if (field.name !== key) return [field];
      return rest.length > 0 ? [{ ...field, shape: without(field.shape, rest) }] : [];
    });
    return { ...shape, fields };
  }

  const keys = path.split('.');
  const root = without(schema.root, keys);
  return { schema: { root, definitions }, zod: zod && zodWithout(zod, keys) };
}

/** Zod's own `omit` refuses an object with refinements, and does not reach into nested ones. */
function zodWithout(type: z.core.$ZodType, keys: string[]): z.ZodType {
  const { def } = (type as z.core.$ZodTypes)._zod;
  const copy = (change: object): z.ZodType => (type as z.ZodType).clone({ ...def, ...change });
  const [key = '', ...rest] = keys;
  if ('innerType' in def) return copy({ innerType: zodWithout(def.innerType, keys) });
  if (def.type === 'array') return copy({ element: zodWithout(def.element, keys) });
  if (def.type === 'lazy') return copy({ getter: () => zodWithout(def.getter(), keys) });
  if (def.type === 'union') return copy({ options: def.options.map((option) => zodWithout(option, keys)) });
  if (def.type === 'intersection')
    return copy({ left: zodWithout(def.left, keys), right: zodWithout(def.right, keys) });
  if (def.type !== 'object') return type as z.ZodType;
  const fields = Object.entries(def.shape).flatMap(([name, field]) => {
    if (name !== key) return [[name, field]];
    return rest.length > 0 ? [[name, zodWithout(field, rest)]] : [];
  });
  return copy({ shape: Object.fromEntries(fields) });
}
