import { reportPage } from '../../client/evaluation/report/page.ts';
import * as tables from '../../client/evaluation/report/tables.ts';
import { adviceOn, headlineOn, sentenceOn } from '../../client/evaluation/report/wording.ts';
import { type EvaluationSettings, runEvaluation, Unfinished, type Work } from '../../client/evaluation/run.ts';
import type { Evaluation } from '../../client/evaluation/types.ts';
import type { Job } from '../../client/job.ts';
import type { JobStatus } from '../../client/jobs/status.ts';
import type { Servers } from '../../client/servers.ts';
import { checkWritable } from '../../client/writable.ts';
import { TIE } from '../../shared/lists.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell, writeLines } from '../terminal/output.ts';
import { printable, table } from '../terminal/text.ts';
import { workOnScreen } from './follow.ts';
import { withServers } from './with-servers.ts';

interface EvalFlags extends EvaluationSettings {
  pipeline: string[];
  report?: string;
  json?: boolean;
  minF1?: number;
}

const FIELDS_SHOWN = 25;

class Interrupted extends Error {}

export function evalCommand(cases: string, flags: EvalFlags): Promise<number> {
  return withTrials(async (servers, onScreen) => {
    await checkWritable(flags.report, [cases, ...flags.pipeline]);
    return show(await runEvaluation(servers, cases, flags.pipeline, flags, onScreen), flags);
  });
}

/** For a command that runs jobs on cases, which may be interrupted or pause. */
export function withTrials(command: (servers: Servers, work: Work) => Promise<number>): Promise<number> {
  return withServers(async (servers) => {
    try {
      return await command(servers, work);
    } catch (error) {
      if (error instanceof Interrupted) return EXIT.interrupted;
      if (!(error instanceof Unfinished) || error.status.state !== 'paused') throw error;
      tell(error.message);
      return EXIT.waits;
    }
  });
}

async function work(job: Job): Promise<JobStatus> {
  return (await workOnScreen(job)) ?? Promise.reject(new Interrupted());
}

async function show(evaluation: Evaluation, { json, report, minF1 = 0 }: EvalFlags): Promise<number> {
  await print(json ? jsonText(evaluation, 2) : textOf(evaluation));
  if (report) {
    await writeLines([reportPage(evaluation)], report);
    tell(`The report is in ${report}.`);
  }
  const short = evaluation.pipelines.filter(({ score }) => score.f1 < minF1 - TIE);
  for (const { name, score } of short) {
    // Rounded down, so that it never reads as the bar itself.
    tell(`The F1 of ${name} is ${Math.floor(score.f1 * 10_000) / 10_000}, which is below ${minF1}.`);
  }
  return short.length > 0 ? EXIT.failed : EXIT.done;
}

function textOf(evaluation: Evaluation): string {
  const drawn = ({ header, rows, footnote }: tables.Table): string[] =>
    rows.length > 0 ? [[table(header, rows), footnote ?? []].flat().join('\n')] : [];
  const details = evaluation.pipelines.flatMap((pipeline) => [
    `== ${pipeline.name} ==`,
    ...[
      tables.steps(pipeline),
      tables.models(pipeline),
      tables.panels(pipeline),
      tables.fields(pipeline, FIELDS_SHOWN),
    ].flatMap(drawn),
    ...[tables.bands(pipeline), tables.reviewing(pipeline)].flatMap(drawn),
    [adviceOn(pipeline, evaluation), ...pipeline.notes].join('\n'),
  ]);
  const summary = [...drawn(tables.scores(evaluation)), ...drawn(tables.costs(evaluation))];
  const headlines = evaluation.pipelines.map((pipeline) => headlineOn(pipeline, evaluation)).join('\n');
  const parts = [headlines, ...details, '== Summary ==', ...summary, evaluation.comparisons.map(sentenceOn).join('\n')];
  return printable(parts.filter(Boolean).join('\n\n'));
}
