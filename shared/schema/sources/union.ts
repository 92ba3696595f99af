import { stringifyJson } from '../../json/text.ts';
import type { EnumShape, Shape } from '../model.ts';

export const NOTHING: EnumShape = { kind: 'enum', values: [] };
export const ONLY_NULL: EnumShape = { ...NOTHING, nullable: true };

export function isNothing(shape: Shape): boolean {
  return shape.kind === 'enum' && shape.values.length === 0 && !shape.nullable;
}

/** The simplest shape that admits all of these: null becomes `nullable`, and enums become one. */
export function unionOf(shapes: Shape[]): Shape {
  const flat = shapes.flatMap((shape) => (shape.kind === 'union' ? shape.options : [shape]));
  const enums = flat.filter((shape): shape is EnumShape => shape.kind === 'enum' && shape.values.length > 0);
  const options = distinct(
    flat.flatMap(({ nullable: _, ...shape }, index): Shape[] => {
      if (shape.kind !== 'enum') return [shape];
      if (flat[index] !== enums[0]) return [];
      return [enums.length === 1 ? shape : joinEnums(enums)];
    }),
  );
  const [first = NOTHING] = options;
  const joined: Shape =
    options.find((option) => option.kind === 'any') ?? (options.length > 1 ? { kind: 'union', options } : first);
  return shapes.some((shape) => shape.nullable) ? { ...joined, nullable: true } : joined;
}

function distinct(shapes: Shape[]): Shape[] {
  return shapes.length < 2 ? shapes : [...new Map(shapes.map((shape) => [stringifyJson(shape), shape])).values()];
}

function joinEnums(enums: EnumShape[]): EnumShape {
  const meanings = enums.flatMap(({ values, description }) =>
    description ? `${values.join(', ')}: ${description}` : [],
  );
  const values = [...new Set(enums.flatMap((shape) => shape.values))];
  return { kind: 'enum', values, ...(meanings.length > 0 && { description: meanings.join('\n') }) };
}
