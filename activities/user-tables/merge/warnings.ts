import { someOf } from '../../../shared/lists.ts';
import type { Entry } from '../ledger/entry.ts';
import type { Key, Table } from '../row.ts';

export const EDITED = 'the application has edited it';
export const UNCERTAIN = 'tercet no longer knows whether the application has edited it';

export function rowName(table: string, key: Key): string {
  const parts = Object.entries(key).map(([name, value]) => `${name} = ${value}`);
  return parts.length > 0 ? `${table} (${parts.join(', ')})` : table;
}

export function editedWarning({ name }: Table, { key, doubted }: Entry, columns: string[]): string {
  const places = columns.map((column) => `${name}.${column}`).join(', ');
  const reason = columns.every((column) => doubted?.includes(column)) ? UNCERTAIN : EDITED;
  return `The new value of ${places} was not written to ${rowName('the row', key)}, because ${reason}. Run with --overwrite to write it.`;
}

export function deletedWarning({ name }: Table, keys: Key[]): string {
  const rows = someOf(keys.map((key) => rowName(name, key)));
  const [subject, object] = keys.length > 1 ? ['they stay', 'them'] : ['it stays', 'it'];
  return `The application has deleted ${rows}, so ${subject} deleted. Run with --overwrite to bring ${object} back.`;
}

/** @param reason is one of those above, or the columns that point at the row. */
export function leftWarning({ name }: Table, { key }: Entry, reason: string): string {
  const start = `The record no longer holds ${rowName(name, key)}. The row stays, because`;
  return reason === EDITED || reason === UNCERTAIN
    ? `${start} ${reason}. Run with --overwrite to delete it.`
    : `${start} ${reason} points at it.`;
}

export function keptRecordWarning({ name }: Table, { key }: Entry): string {
  return `This document held a record with another key before. That record stays, as ${rowName(name, key)}. Delete it if the new one corrects it.`;
}
