import { percent, shareText } from '../../client/evaluation/report/wording.ts';
import { Job, type JobReport } from '../../client/job.ts';
import { dollars } from '../../shared/models/money.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print } from '../terminal/output.ts';
import { summaryOf } from '../terminal/summary.ts';
import { printable, table, timeSpan } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

export function report(id: string, { json }: { json?: boolean }): Promise<number> {
  return withServers(async (servers) => {
    const facts = await new Job(servers, id).report();
    await print(json ? jsonText(facts, 2) : [printable(summaryOf(facts)), ...tablesOf(facts)].join('\n\n'));
    return EXIT.done;
  });
}

function tablesOf({ steps, weeks }: JobReport): string[] {
  const time = (seconds: number | null): string => (seconds === null ? '' : timeSpan(seconds * 1000));
  const share = (value: number | null): string => value?.toFixed(2) ?? '';
  const models = steps.flatMap(({ name, models: used }) => used.map((model) => ({ step: name, ...model })));
  const tables: [header: string[], rows: (string | number)[][]][] = [
    [
      ['step', 'completed', 'skipped', 'failed', 'time', 'confidence', 'similarity'],
      steps.map((step) => [
        step.name,
        step.completed,
        step.skipped,
        step.failed,
        time(step.seconds),
        share(step.confidence),
        share(step.similarity),
      ]),
    ],
    [
      [
        'step',
        'model',
        'worked',
        'failed',
        'retries',
        'cache hits',
        'tokens in',
        'of them cached',
        'tokens out',
        'cost',
        'a call',
      ],
      models.map((use) => [
        ...[use.step, use.model, use.worked, use.failed, use.retries, use.cacheHits],
        ...[use.inputTokens, use.cachedInputTokens, use.outputTokens, dollars(use.cost), time(use.meanSeconds)],
      ]),
    ],
    [
      ['step', 'model', 'error', 'calls'],
      models.flatMap(({ step, model, errors }) => Object.entries(errors).map((error) => [step, model, ...error])),
    ],
    [
      ['step', 'most disputed', 'documents'],
      steps.flatMap(({ name, disputed }) => disputed.map(({ path, documents }) => [name, path, documents])),
    ],
    [
      ['step', 'table', 'rows'],
      steps.flatMap(({ name, rows }) => Object.entries(rows).map((written) => [name, ...written])),
    ],
    [
      ['step', 'event', 'count', 'total'],
      steps.flatMap(({ name, events }) => events.map((event) => [name, event.name, event.count, event.total])),
    ],
    [
      ['week of the pipeline', 'documents', 'passed unseen', 'right in spot checks', 'most corrected'],
      weeks.map(({ week, documents, unseen, audited, corrected, hasDrifted }) => [
        hasDrifted ? `${week} (drift)` : week,
        documents,
        percent(unseen / documents),
        audited ? shareText(audited) : '',
        corrected.map(({ path, documents: times }) => `${path} (${times})`).join(', '),
      ]),
    ],
  ];
  return tables.flatMap(([header, rows]) =>
    rows.length > 0
      ? table(
          header,
          rows.map((row) => row.map((cell) => cell.toLocaleString('en'))),
        )
      : [],
  );
}
