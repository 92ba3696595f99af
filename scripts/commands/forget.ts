import { PipelineDocuments } from '../../client/documents/pipeline-documents.ts';
import { TercetError } from '../../shared/errors.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell } from '../terminal/output.ts';
import { counted, printable } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

interface Flags {
  where?: string[];
  rows?: boolean;
  dryRun?: boolean;
  json?: boolean;
}

const BEYOND_REACH =
  "Beyond tercet's reach are your own files and backups, what io steps have sent, and what providers keep of live calls.";

export function forget(pipeline: string, ids: string[], { where = [], rows, dryRun, json }: Flags): Promise<number> {
  const wanted = Object.fromEntries(where.map(conditionIn));
  if (Object.keys(wanted).length < where.length)
    throw new TercetError('usage', 'All of --where must hold at once, so name each key only once.');
  return withServers(async (servers) => {
    const report = await new PipelineDocuments(servers, pipeline).forget(ids, { where: wanted, rows, dryRun });
    if (json) await print(jsonText(report, 2));
    else for (const id of report.ids) await print(printable(id));

    const deleted = Object.entries(report.rows).flatMap(([name, count]) =>
      count > 0 ? `${counted(count, 'row')} of ${name}` : [],
    );
    const ofRows = rows ? `, with ${deleted.join(', ') || 'no rows'}.` : '. Stored rows stay: --rows deletes them too.';
    tell(`${dryRun ? 'Would forget' : 'Forgot'} ${counted(report.ids.length, 'document')}${ofRows}`);
    // Rows that an earlier forget has left are found by their document's id alone.
    const unknown = report.ids.length === 0 && deleted.length > 0 ? [] : report.unknown;
    for (const id of unknown) tell(`There is no document "${id}". \`tercet documents\` lists the ids.`);
    for (const note of [...report.kept, ...report.unreached]) tell(note);
    if (rows && !dryRun && report.kept.length > 0)
      tell('A row that stays is left to you: no later forget may find it.');
    if (report.ids.length > 0) tell(BEYOND_REACH);
    return report.unreached.length + unknown.length > 0 ? EXIT.failed : EXIT.done;
  });
}

function conditionIn(text: string): [key: string, value: string] {
  const [, key, value] = /^input\.([^=]+)=(.*)$/s.exec(text) ?? [];
  if (key === undefined || value === undefined)
    throw new TercetError('usage', `Write --where as input.KEY=VALUE, not as "${text}".`);
  return [key, value];
}
