import type { DataSource, EntitySchema, getMetadataArgsStorage } from 'typeorm';
import { TercetError } from '../../shared/errors.ts';

// All is told by shape here, since the user's project may have its own copy of TypeORM.

export type Declarations = ReturnType<typeof getMetadataArgsStorage>;
export type EntityClass = new () => object;
export type EntitySource = EntityClass | EntitySchema;

/** Whether it is a class with `@Entity`, or an `EntitySchema`. */
export function isEntity(source: unknown): source is EntitySource {
  if (typeof source !== 'function') return isEntitySchema(source);
  return decorated()?.tables.some(({ target }) => target === source) ?? false;
}

export function isEntitySchema(source: unknown): source is EntitySchema {
  return isTagged(source, 'EntitySchema');
}

export function isDataSource(source: unknown): source is DataSource {
  return isTagged(source, 'DataSource');
}

/** What decorators have declared so far. All copies of TypeORM keep it in this one global. */
export function decorated(): Declarations | undefined {
  return Reflect.get(globalThis, 'typeormMetadataArgsStorage');
}

export function entityRefusal(subject: string, reason: string, cause?: unknown): TercetError {
  return new TercetError('usage', `Entity ${subject}: ${reason}`, { cause });
}

function isTagged(source: unknown, tag: string): boolean {
  return typeof source === 'object' && source !== null && Reflect.get(source, '@instanceof') === Symbol.for(tag);
}
