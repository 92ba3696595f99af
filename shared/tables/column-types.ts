import { type ConcreteShape, resolve, type Schema } from '../schema/model.ts';

export type ScalarType = 'text' | 'bigint' | 'numeric' | 'boolean' | 'date' | 'timestamptz';
export type ColumnType = ScalarType | `${ScalarType}[]` | 'jsonb';

export function columnType(schema: Schema, shape: ConcreteShape): ColumnType {
  if (shape.kind !== 'list') return scalarType(shape) ?? 'jsonb';
  const item = scalarType(resolve(schema, shape.item));
  return item ? `${item}[]` : 'jsonb';
}

function scalarType(shape: ConcreteShape): ScalarType | undefined {
  switch (shape.kind) {
    case 'string':
      if (shape.format === 'date') return 'date';
      return shape.format === 'date-time' ? 'timestamptz' : 'text';
    case 'integer':
      return 'bigint';
    case 'number':
      return 'numeric';
    case 'boolean':
      return 'boolean';
    case 'enum':
      if (shape.values.every((value) => typeof value === 'string')) return 'text';
      if (shape.values.every((value) => typeof value === 'boolean')) return 'boolean';
      if (shape.values.every(Number.isInteger)) return 'bigint';
      return shape.values.every(Number.isFinite) ? 'numeric' : undefined;
    default:
      return undefined;
  }
}

/** The type of an array's items, or the type itself. */
export function itemType(type: ColumnType): ScalarType | 'jsonb' {
  return type.replace('[]', '') as ScalarType | 'jsonb';
}

export function isArrayType(type: string): boolean {
  return type.endsWith('[]');
}

/** What an integer column becomes once a value outgrows it. Other types stay as they are. */
export function unbounded(type: ColumnType): ColumnType {
  return type.replace('bigint', 'numeric') as ColumnType;
}
