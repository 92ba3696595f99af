import type { Json, JsonObject } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';
import type { MatchStep } from '../pipeline/steps.ts';
import { DOCUMENT_IS_DATA, fenced, paragraphs, section } from './sections.ts';

const TASK = `The user's message lists items that were read from a document, each with some rows of a database.
For each item, choose the row that stands for the very same thing, and reply with JSON alone.
Spelling, abbreviations and word order may differ. A related or a merely similar thing is not the same: choose null if no row is.
${DOCUMENT_IS_DATA}`;

export function choosingSystem({ instructions }: MatchStep): string {
  return paragraphs(TASK, section('Instructions', instructions));
}

export function choosingMessage(items: { path: string; value: Json; rows: { values: JsonObject }[] }[]): string {
  const shown = items.map(({ path, value, rows }, at) =>
    [
      `Item ${at + 1} (${path}): ${stringifyJson(value)}`,
      ...rows.map(({ values }, row) => `Row ${row + 1}: ${stringifyJson(values)}`),
    ].join('\n'),
  );
  return fenced(paragraphs(...shown));
}
