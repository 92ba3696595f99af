import type { JsonObject } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';
import { clip } from '../schema/problems.ts';
import type { KnownRows, LookedUp } from './known-rows.ts';
import type { Mention } from './mentions.ts';
import { type MatchCandidate, nameOfSource, type RowPick } from './types.ts';

const LONGEST_VALUE = 100;

export function describe({ field, texts }: Mention): string {
  return `The ${field.path} ${quotedAll(texts) || 'without a value to compare'}`;
}

export function whyOpen(
  mention: Mention,
  status: 'conflict' | 'unsure' | 'missing',
  { candidates, contradicted, conflict = [] }: LookedUp,
  parentKey: JsonObject | null | undefined,
): string {
  const { source, within } = mention.field;
  const [subject, table, [best, second]] = [describe(mention), nameOfSource(source), candidates];
  if (status === 'conflict') {
    const rows = [best, second].flatMap((row) => (row ? rowName(row) : [])).join(' and ');
    return `${subject} is in conflict: its ${conflict.join(' and ')} point at different rows of ${table}, ${rows}.`;
  }
  if (status === 'unsure' && best) {
    const doubt = contradicted.has(best) ? 'which has another key' : `with a confidence of only ${best.confidence}`;
    return `${subject} may be ${rowName(best)} of ${table}, ${doubt}.`;
  }
  if (parentKey === null) return `${subject} cannot be looked for, since the ${within?.path} has no row.`;
  return `${subject} matches no row of ${table}${within ? ` that belongs to the ${within.path}` : ''}.`;
}

/** Why a reviewer's answer cannot be followed. */
export function refusalOf({ field }: Mention, pick: RowPick, rows: KnownRows): string {
  const { path, source, within, uncreatable } = field;
  const table = nameOfSource(source);
  if (pick === null) return `The ${path} is required, and cannot be left empty. Pick a row, or reject the document.`;
  if (pick === 'create') {
    const why =
      uncreatable ?? (rows.takesRows ? `the ${within?.path} has no row` : `this database user may not add to ${table}`);
    return `No row can be made for the ${path}, since ${why}. Add it in your application, and pick it then.`;
  }
  const form = `{ ${rows.keyColumns.map((name) => `"${name}": ...`).join(', ')} }`;
  const among = within ? ` among those of the ${within.path}` : '';
  const isKey = rows.keyColumns.every((name) => Object.hasOwn(Object(pick), name));
  const remedy = isKey ? 'Search the table for another' : `Give a key as ${form}`;
  return `${table} has no row ${clip(stringifyJson(pick), LONGEST_VALUE)} to match${among}. ${remedy}.`;
}

function rowName({ key, values }: MatchCandidate): string {
  const parts = Object.entries(key).map(([name, value]) => `${name} ${value}`);
  return `${quotedAll(Object.values(values))} (${parts.join(', ')})`;
}

function quotedAll(values: unknown[]): string {
  return values.flatMap((value) => (value ? JSON.stringify(clip(String(value), LONGEST_VALUE)) : [])).join(', ');
}
