import type { EntityMetadata } from 'typeorm';
import { type Column, typeOf } from '../../../loader/entities/columns.ts';
import { digestOf } from '../../../shared/digest.ts';
import type { Row } from './row.ts';

/** A unique key of which a row has every part. */
interface FilledKey {
  /** The condition of a partial index. */
  where: string | undefined;
  parts: KeyPart[];
}

/** A value, or the row that the column points at. */
type KeyPart = { column: Column; value: unknown; target?: undefined } | { column: Column; target: Row };

/** The primary key first. */
export function uniqueKeysOf(entity: EntityMetadata): { columns: Column[]; where?: string }[] {
  return [{ columns: entity.primaryColumns }, ...entity.uniques, ...entity.indices.filter(({ isUnique }) => isUnique)];
}

export function isLinked({ link }: Row): boolean {
  return link !== undefined && 'key' in link;
}

export function filledKeys(row: Row): FilledKey[] {
  if (isLinked(row)) {
    const parts = row.entity.primaryColumns.map((column) => ({ column, value: row.values.get(column.databaseName) }));
    return [{ where: undefined, parts }];
  }
  return uniqueKeysOf(row.entity).flatMap(({ columns, where }, index) => {
    const parts = columns.flatMap((column) => partOf(row, column, index === 0) ?? []);
    return parts.length > 0 && parts.length === columns.length ? [{ where, parts }] : [];
  });
}

/** The keys by which other documents can know the row. One that leads to a row of this document is none. */
export function sharedKeys(row: Row): FilledKey[] {
  if (!row.place?.referred && !row.link) return [];
  return filledKeys(row).filter(({ parts }) => parts.every(({ target }) => !target || sharedKeys(target).length > 0));
}

/** The same text for keys that Postgres holds equal, as far as can be told without asking it. */
export function keyText(entity: EntityMetadata, { parts }: FilledKey, nameOf: (target: Row) => unknown): string {
  const texts = parts.map((part) => {
    if (part.target) return [part.column.databaseName, nameOf(part.target)];
    const ignoresCase = /^(citext|uuid)$/.test(typeOf(part.column));
    return [part.column.databaseName, ignoresCase ? String(part.value).toLowerCase() : part.value];
  });
  return JSON.stringify([entity.name, texts]);
}

/** How a document names a shared row, whatever key that row has or gets. */
export function mentionOf(row: Row): string | undefined {
  if (row.link && 'newRow' in row.link) return row.link.newRow;
  const [key] = sharedKeys(row);
  return key && digestOf(keyText(row.entity, key, mentionOf));
}

/** The values that the document gave. */
export function contentText({ entity, place, values }: Row): string {
  return JSON.stringify([entity.name, place?.columns.map(({ column }) => values.get(column.databaseName))]);
}

function partOf(row: Row, column: Column, isPrimary: boolean): KeyPart | undefined {
  for (const [columns, target] of row.references) {
    const joined = columns.find(({ databaseName }) => databaseName === column.databaseName);
    if (joined) return { column: joined, target };
  }
  // A primary key that code makes up says nothing about what the row stands for.
  if (isPrimary && !row.place?.columns.some((asked) => asked.column === column)) return undefined;
  const value = row.values.get(column.databaseName) ?? (typeof column.default === 'function' ? null : column.default);
  return value === undefined || value === null ? undefined : { column, value };
}
