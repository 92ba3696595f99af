import type { Job } from '../../client/job.ts';
import { resultsAsCsv } from '../../shared/csv/results.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import type { Result } from '../../shared/jobs/results.ts';
import { jsonText, tell, writeLines } from '../terminal/output.ts';

export interface OutputFlags {
  output?: string;
  format?: 'jsonl' | 'csv';
}

/** The one that is asked for, or else the one that the file's name calls for. */
export function formatOf({ output = '', format }: OutputFlags): 'jsonl' | 'csv' {
  return format ?? (/\.csv$/i.test(output) ? 'csv' : 'jsonl');
}

export async function writeResults(job: Job, results: AsyncIterable<Result>, flags: OutputFlags): Promise<void> {
  const lines = formatOf(flags) === 'csv' ? csvLines(results, await job.definition()) : jsonLines(results);
  await writeLines(lines, flags.output);
}

async function* jsonLines(found: AsyncIterable<Result>): AsyncIterable<string> {
  for await (const result of found) yield jsonText(result);
}

async function* csvLines(found: AsyncIterable<Result>, { pipeline }: JobDefinition): AsyncIterable<string> {
  const step = pipeline.steps.find(({ name }) => name === pipeline.output);
  const schema = step && 'schema' in step ? step.schema : undefined;
  // `writeLines` adds the LF of each CRLF.
  for await (const line of resultsAsCsv(found, schema, tell)) yield `${line}\r`;
}
