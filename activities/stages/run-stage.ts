import { openDocuments } from '../../db/documents.ts';
import { type Settled, saveOutcomes } from '../../db/stage-results.ts';
import type { Range } from '../../shared/jobs/job.ts';
import type { StageOutcome } from '../../shared/jobs/results.ts';
import type { Stage } from '../../shared/pipeline/stages.ts';
import { decide } from '../../shared/steps/branching.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';
import { turnedAway } from '../../shared/steps/gate.ts';
import { holdForReview } from '../hold-for-review.ts';
import { runFunctions } from '../run-function.ts';
import { groupCommit } from '../runtime/group-commit.ts';
import type { JobContext } from '../runtime/job-context.ts';
import type { StopSignals } from '../runtime/stop-signals.ts';
import { storeValues } from '../store-records.ts';
import { isSentBack, validateValues } from '../validate-records.ts';
import { askModels } from './ask-models.ts';
import type { Pass, Unfinished } from './pass.ts';

/** Takes a range's documents through a stage, saving each as soon as it is settled, and says what is left. */
export async function advance(
  context: JobContext,
  stage: Stage,
  range: Range,
  signals: StopSignals,
): Promise<Unfinished> {
  const { database, job, stages } = context;
  const target = { job: job.key, stage, isLast: stage === stages.at(-1) };
  const commit = groupCommit<Settled>((settled) => saveOutcomes(database, target, settled), signals.abort);
  const settle = ({ position }: OpenDocument, outcome: StageOutcome): Promise<void> => commit({ position, outcome });
  const pass: Pass = { context, signals, settle, left: { open: 0, sentBack: 0 } };

  for await (const page of openDocuments(database, job.key, stage, range)) {
    signals.stop.throwIfAborted();
    const [admitted, others]: [OpenDocument[], Promise<void>[]] = [[], []];
    for (const document of page) {
      const outcome = isSentBack(stage, document) ? 'sent back' : turnedAway(stage, document);
      if (outcome === 'sent back') pass.left.sentBack++;
      else if (outcome) others.push(settle(document, outcome));
      else admitted.push(document);
    }
    await signals.all(admitted.length > 0 ? [...others, work(pass, stage, admitted)] : others);
  }
  return pass.left;
}

async function work(pass: Pass, stage: Stage, documents: OpenDocument[]): Promise<void> {
  const { context, signals, settle } = pass;
  switch (stage.phase) {
    case 'counting':
    case 'extracting':
      return askModels(pass, stage, documents);
    case 'storing':
      return storeValues(pass, stage, documents);
    case 'running':
      return runFunctions(pass, stage, documents);
    case 'validating':
      return validateValues(pass, stage, documents);
    case 'reviewing':
      return holdForReview(pass, stage, documents);
    case 'branching':
    case 'joining':
      await signals.all(documents.map((document) => settle(document, decide(context.job.pipeline, stage, document))));
  }
}
