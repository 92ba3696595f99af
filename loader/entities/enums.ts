import type { EntityMetadata } from 'typeorm';
import { meaningsOf } from '../../shared/schema/meanings.ts';
import type { Declarations } from './sources.ts';

type Column = EntityMetadata['columns'][number];

/** The enum as the user wrote it. TypeORM's metadata keeps its values, and drops their names. */
const writtenEnums = new WeakMap<Column, object>();

/** @param propertyType is the enum itself where the compiler has seen one file at a time. */
export function noteEnum(column: Column, { columns }: Declarations, propertyType: unknown): void {
  const { options } =
    columns.find(({ target, propertyName }) => target === column.target && propertyName === column.propertyName) ?? {};
  const written = [options?.enum, propertyType].find(
    (one): one is object => typeof one === 'object' && one !== null && !Array.isArray(one),
  );
  if (written) writtenEnums.set(column, written);
}

/** Also of a plain number's column whose property has a numeric enum as its type. */
export function meaningsOfColumn(column: Column): string {
  const members = Object.entries(writtenEnums.get(column) ?? {});
  return meaningsOf(members.filter(([, value]) => column.enum?.includes(value) ?? true));
}
