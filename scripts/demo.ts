import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { HOSTED } from '../client/authoring/hosted.ts';
import { loadEnvironment } from '../client/environment.ts';
import { startJob } from '../client/jobs/start.ts';
import { runQuery } from '../client/query.ts';
import type { Result } from '../shared/jobs/results.ts';
import { workOnScreen } from './commands/follow.ts';
import { tableOf } from './commands/sql.ts';
import { withServers } from './commands/with-servers.ts';
import { EXIT } from './terminal/interrupt.ts';
import { main } from './terminal/main.ts';
import { jsonText, print, tell } from './terminal/output.ts';
import { exitStatusOf, summaryOf } from './terminal/summary.ts';
import { styled, table } from './terminal/text.ts';

type Invoice = { number: string; vendor: string; total: number; currency: string; lines: unknown[] };

const EXAMPLE = relative('', fileURLToPath(new URL('../../examples/invoices', import.meta.url))) || '.';
const TABLES = {
  invoice:
    'SELECT left(_id::text, 8) AS _id, number, issued, due, currency, total, note FROM invoice ORDER BY _document',
  'invoice_lines (the first 8)': `
    SELECT left(_parent_id::text, 8) AS _parent_id, line._position, description, quantity, amount
    FROM invoice_lines AS line ORDER BY _document, _position LIMIT 8`,
};

await main(async () => {
  await loadEnvironment();
  chooseModel();
  return withServers(async (servers) => {
    const job = await startJob<Invoice>(servers, `${EXAMPLE}/pipeline.yaml`, `${EXAMPLE}/inbox`, { worksHere: true });
    const status = await workOnScreen(job);
    if (!status) return EXIT.interrupted;
    const results: Result<Invoice>[] = [];
    for await (const result of job.results()) results.push(result);

    if (status.state === 'completed') {
      await show('Records, each voted from three answers', recordsIn(results));
      await show('Fields that the answers disputed', disputesIn(results));
      for (const [name, query] of Object.entries(TABLES))
        await show(`Table ${name}`, tableOf(await runQuery(servers, query)));
    }
    tell(`\n${summaryOf(status)}\nFor every field's confidence and evidence: npx tercet results ${job.id}`);
    return exitStatusOf(status);
  });
});

function chooseModel(): void {
  const hosted = HOSTED.find(({ keyName }) => process.env[keyName]);
  if (hosted) {
    Object.assign(process.env, { INVOICES_PROVIDER: hosted.provider, INVOICES_MODEL: hosted.model });
    tell(`${hosted.keyName} is set, so ${hosted.model} reads the invoices.`);
  } else {
    tell('No model is called: the replies are scripted. Set OPENAI_API_KEY or ANTHROPIC_API_KEY for real ones.');
  }
}

function show(title: string, content: string): Promise<void> {
  return print(`\n${styled('bold', title, process.stdout)}\n${content}`);
}

function recordsIn(results: Result<Invoice>[]): string {
  const rows = results.map(({ id, data, confidence, error, parts }) =>
    data
      ? [
          nameOf(id),
          data.number,
          `${data.total} ${data.currency}`,
          String(data.lines.length),
          confidence?.toFixed(2) ?? '',
          data.vendor,
        ]
      : [nameOf(id), '', '', '', '', parts ? `split into ${parts.length} documents` : `failed: ${error?.message}`],
  );
  return table(['document', 'number', 'total', 'lines', 'confidence', 'vendor'], rows);
}

function disputesIn(results: Result<Invoice>[]): string {
  const rows = results.flatMap(({ id, disputes, fields }) =>
    disputes.map(({ path, candidates }) => [
      nameOf(id),
      path,
      path in fields ? 'best guess kept' : 'left out',
      candidates.map(({ value }) => jsonText(value)).join(' or '),
    ]),
  );
  return rows.length > 0 ? table(['document', 'field', 'outcome', 'candidates'], rows) : 'None.';
}

function nameOf(id: string): string {
  return id.slice(id.lastIndexOf('/') + 1);
}
