import { Job } from '../../client/job.ts';
import { checkWritable } from '../../client/writable.ts';
import { resultsAsCsv } from '../../shared/csv/results.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import type { Result } from '../../shared/jobs/results.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, tell, writeLines } from '../terminal/output.ts';
import { withServers } from './with-servers.ts';

interface Flags {
  failed?: boolean;
  output?: string;
  format?: 'jsonl' | 'csv';
}

export function results(id: string, { failed, output, format }: Flags): Promise<number> {
  return withServers(async (servers) => {
    await checkWritable(output);
    const job = new Job(servers, id);
    const found = job.results({ failed });
    const lines = format === 'csv' ? csvLines(found, await job.definition()) : jsonLines(found);
    await writeLines(lines, output);
    return EXIT.done;
  });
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
