// How the PDF files in a set's pdf/ are cut into chunks, plainly and by their layout: how many later chunks begin inside a
// table without its header or its unit, and how even the sizes are. What counts as a table is judged here, by rules that
// share nothing with tercet's own.
// Usage: npx jiti test/bench/parts/chunks.ts SET_FOLDER [TOKENS...]
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { openInput } from '../../../client/input.ts';
import { Excerpt } from '../../../shared/chunks/excerpt.ts';
import { Layout } from '../../../shared/chunks/layout.ts';
import { firstChunks } from '../../../shared/chunks/plan.ts';
import type { NewDocument } from '../../../shared/documents.ts';
import { inputSource } from '../../../shared/pipeline/input.ts';

const ROW = /\S {2,}[$ ]*\(?(?:\d{1,3}(?:,\d{3})*(?:\.\d+)?|—)\)? ?%?\s*$/;
const HEADER =
  /(?:^| {2})(?:\p{L}+\.? \d+, )?20\d\d(?: {2}|$)|\bMonths Ended(?: {2}|.{0,20}$)|(?:\S+ {2,}){2}\p{L}[^\d]*$/iu;
const UNIT = /\bin (?:thousands|millions|billions)/i;
const SENTENCE = /^(?!.*\S {2}).{100,}[.:]$|:$(?<=.{60})/;

/** The lines that a chunk lacks of the table in which it begins. Undefined when it begins in none. */
function lackedBy(text: string, start: number, context: string): { header: boolean; unit: boolean } | undefined {
  const filled = (part: string): string[] => part.split('\n').filter((line) => line.trim());
  const below = filled(text.slice(start, start + 2000)).slice(0, 3);
  const firstRow = below.findIndex((line) => ROW.test(line));
  if (firstRow < 0 || below.slice(0, firstRow).some((line) => HEADER.test(line) || SENTENCE.test(line.trim())))
    return undefined;
  const above = filled(text.slice(Math.max(0, start - 15_000), start)).reverse();
  const header = above.findIndex((line) => (HEADER.test(line) && !ROW.test(line)) || SENTENCE.test(line.trim()));
  const line = above[header];
  if (!line || !HEADER.test(line)) return undefined;
  const head = above.slice(0, header + 8);
  const unit = head.find((one, at) => UNIT.test(one) && !head.slice(header, at).some((other) => ROW.test(other)));
  return { header: !context.includes(line), unit: unit !== undefined && !context.includes(unit) };
}

const [folder, ...sizes] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder of a set with a pdf/ in it.');
const paths = readdirSync(join(folder, 'pdf')).map((name) => join(folder, 'pdf', name));
const documents: NewDocument[] = [];
for await (const document of await openInput(paths, { input: inputSource.parse({}), folder, ownFiles: [] })) {
  documents.push(document);
}

const rows = (sizes.length > 0 ? sizes.map(Number) : [8000, 50_000]).flatMap((tokens) =>
  ['plain', 'layout'].map((way) => {
    const row = { tokens, way, later: 0, inTable: 0, noHeader: 0, noUnit: 0, leastToMost: 1, contextShare: 0, ms: 0 };
    let [all, carried] = [0, 0];
    for (const document of documents) {
      const began = performance.now();
      const layout = way === 'layout' ? new Layout(document) : undefined;
      const chunks = firstChunks(document.text, { tokens }, layout) ?? [];
      const excerpts = chunks.map((chunk) => new Excerpt(document.text, chunk, layout));
      row.ms += Math.round(performance.now() - began);
      const lengths = excerpts.map(({ text }) => text.length);
      if (lengths.length > 0)
        row.leastToMost = Math.min(row.leastToMost, Number((Math.min(...lengths) / Math.max(...lengths)).toFixed(2)));
      for (const { chunk, context, text } of excerpts.slice(1)) {
        const lacked = lackedBy(document.text, chunk?.start ?? 0, context);
        row.later++;
        row.inTable += Number(lacked !== undefined);
        row.noHeader += Number(lacked?.header ?? false);
        row.noUnit += Number(lacked?.unit ?? false);
        [all, carried] = [all + text.length, carried + context.length];
      }
    }
    return { ...row, contextShare: Number((carried / Math.max(all, 1)).toFixed(3)) };
  }),
);
console.table(rows);
