import { type DocumentEntry, PipelineDocuments } from '../../client/documents/pipeline-documents.ts';
import { describeEvent } from '../../shared/document-events.ts';
import { TercetError } from '../../shared/errors.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell, writeLines } from '../terminal/output.ts';
import { dateTime, table } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

type Flags = NonNullable<Parameters<PipelineDocuments['list']>[0]> & { json?: boolean };

const ROWS_AT_ONCE = 1000;

export function documents(pipeline: string, id: string | undefined, { status, json }: Flags): Promise<number> {
  if (id !== undefined && status !== undefined)
    throw new TercetError('usage', '--status is for the list. Leave out the id, or the flag.');
  return withServers(async (servers) => {
    const known = new PipelineDocuments(servers, pipeline);
    if (id === undefined) await writeLines((json ? jsonLines : tableLines)(known.list({ status })));
    else if (json) await print(jsonText(await known.get(id), 2));
    else {
      const { history, name: _name, version: _version, job: _job, ...line } = await known.get(id);
      const rows = history.map((event) => [dateTime(event.at), String(event.version ?? ''), describeEvent(event)]);
      await print(`${jsonText(line)}\n\n${table(['when', 'version', 'what'], rows)}`);
    }
    return EXIT.done;
  });
}

/** One list, written as it is read, since it may hold a million. */
async function* jsonLines(entries: AsyncIterable<DocumentEntry>): AsyncIterable<string> {
  let last: string | undefined;
  yield '[';
  for await (const entry of entries) {
    if (last) yield `${last},`;
    last = `  ${jsonText(entry)}`;
  }
  yield last ? `${last}\n]` : ']';
}

/** Likewise, so a long table's columns are aligned a part at a time. */
async function* tableLines(entries: AsyncIterable<DocumentEntry>): AsyncIterable<string> {
  let header: string[] | undefined = ['document', 'version', 'status', 'job', 'since'];
  const rows: string[][] = [];
  for await (const { id, version, status, isRejected, job, createdAt } of entries) {
    rows.push([id, String(version), isRejected ? 'rejected' : status, job ?? '', dateTime(createdAt)]);
    if (rows.length < ROWS_AT_ONCE) continue;
    yield table(header, rows.splice(0));
    header = undefined;
  }
  if (rows.length > 0) yield table(header, rows);
  else if (header) tell('There are no such documents.');
}
