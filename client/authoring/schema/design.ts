import type { Schema } from '../../../shared/schema/model.ts';
import { PLAIN_TYPES } from '../../../shared/schema/sources/inline.ts';

/** The part of the entity model that can be written as YAML, as Zod and as TypeORM entities. Its texts may hold anything. */
export interface Design {
  kind: 'object';
  entity: string;
  description?: string;
  fields: DesignedField[];
}

export interface DesignedField {
  name: string;
  shape: Designed;
  required: boolean;
}

export type Designed = { description?: string } & (
  | Design
  | Plain
  | { kind: 'enum'; values: string[] }
  | { kind: 'list'; item: Designed }
  | { kind: 'union'; options: Designed[] }
);

export { PLAIN_TYPES };

export type PlainType = keyof typeof PLAIN_TYPES;
type Plain = (typeof PLAIN_TYPES)[PlainType];

export function plainTypeOf(shape: Plain): PlainType {
  if (!('format' in shape)) return shape.kind;
  return shape.format === 'date' ? 'date' : 'datetime';
}

export function schemaOf(design: Design): Schema {
  return { root: design, definitions: {} };
}
