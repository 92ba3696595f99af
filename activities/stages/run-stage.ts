import { countCallsOut } from '../../db/batches.ts';
import { openDocuments, type Reserve } from '../../db/job-documents.ts';
import { countsIn, readRow } from '../../db/jobs.ts';
import { type Settled, saveOutcomes } from '../../db/stage-results.ts';
import { isAskingStage, type Stage } from '../../shared/pipeline/stages.ts';
import { type OpenDocument, resultOfStep } from '../../shared/steps/document.ts';
import { outcomeIfSkipped } from '../../shared/steps/gate.ts';
import { groupCommit } from '../runtime/group-commit.ts';
import type { WorkerContext } from '../runtime/worker-context.ts';
import type { StageReport, StageRun, StageTask } from './stage-run.ts';
import { runStageWork, takingLatecomers, withResults } from './stragglers.ts';

/** Votes trickle in, and one that waits to be saved holds no slot and costs nothing to repeat. Fewer statements are quicker. */
const VOTES_LINGER_MS = 50;

/** What one phase does with a page of the documents that its stage has admitted. It settles each, or counts it as left. */
type PhaseWork<Its extends Stage> = (run: StageRun, stage: Its, documents: OpenDocument[]) => Promise<void>;

/** Makes an activity that takes a shard's open documents through a stage, and saves each as soon as it is settled. */
export function stageActivity<Its extends Stage>(
  worker: WorkerContext,
  work: PhaseWork<Its>,
): (task: StageTask) => Promise<StageReport> {
  return (task) =>
    runStageWork(worker, task, async (context, { signals }, { crashes, notePassed }) => {
      const { database, job, stages, resources } = context;
      const stage = context.stage(task.stage) as Its;
      const target = { job: job.key, stage, isLast: stage === stages.at(-1) };
      let unsettled = 0;
      const lingerMs = (): number => (isAskingStage(stage) && unsettled > 0 ? VOTES_LINGER_MS : 0);
      async function save(settled: Settled[]): Promise<void> {
        const seconds = await saveOutcomes(database, target, settled);
        resources.meters?.onResults(job.pipeline.name, seconds);
        notePassed(settled.length);
      }
      const commit = groupCommit(save, signals.abort, lingerMs);
      const settle: StageRun['settle'] = ({ position }, outcome) => {
        unsettled--;
        return commit({ position, outcome });
      };
      const run: StageRun = {
        context,
        signals,
        settle,
        left: { openCalls: 0, sentBack: 0 },
        followsCrash: crashes > 0,
      };

      const reserve: Reserve = (bytes) => context.reserveForScans(bytes, signals.stop);
      const mayBeBehind = stages.some((other) => other.phase === 'validating' && other.step.retry);
      await takingLatecomers(context, task, signals, async (taken) => {
        const selection = { ...task.range, after: task.after && withResults(task.after), except: taken, mayBeBehind };
        for await (const page of openDocuments(database, job.key, stage, selection, reserve)) {
          signals.stop.throwIfAborted();
          const untaken = page.filter(({ position }) => !taken.has(position));
          for (const { position } of untaken) taken.add(position);
          unsettled += untaken.length;
          await admit(run, stage, untaken, work);
        }
      });
      // A batch is paid for also if newer versions have replaced all its documents.
      if (job.source !== null && job.options.batch && run.left.openCalls === 0) {
        run.left.openCalls = await countCallsOut(database, job.key, task.range.first, stage.name);
      }
      return { ...run.left, counts: countsIn(await readRow(database, job.id)) };
    });
}

async function admit<Its extends Stage>(
  run: StageRun,
  stage: Its,
  page: OpenDocument[],
  work: PhaseWork<Its>,
): Promise<void> {
  const [admitted, others]: [OpenDocument[], Promise<void>[]] = [[], []];
  for (const document of page) {
    const outcome = isSentBack(stage, document) ? 'sent back' : outcomeIfSkipped(stage, document);
    if (outcome === 'sent back') run.left.sentBack++;
    else if (outcome) others.push(run.settle(document, outcome));
    else admitted.push(document);
  }
  await run.signals.all(admitted.length > 0 ? [...others, work(run, stage, admitted)] : others);
}

/** An earlier attempt at a validation may have sent it back, and died before it could say so. */
function isSentBack(stage: Stage, document: OpenDocument): boolean {
  const target = stage.phase === 'validating' ? stage.step.retry?.step : undefined;
  return target !== undefined && resultOfStep(stage, document, target) === undefined;
}
