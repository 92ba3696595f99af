import { correctedAmong } from '../db/reviews.ts';
import { readStandings, type Standing } from '../db/versions.ts';
import type { HoldReason } from '../shared/jobs/results.ts';
import type { Json } from '../shared/json/json.ts';
import { asksForReview, type StageIn } from '../shared/pipeline/stages.ts';
import { refinementProblems } from '../shared/review/check.ts';
import { type OpenDocument, resultOfStep } from '../shared/steps/document.ts';
import { ReviewGate, type Undecided } from './stages/review-gate.ts';
import type { StageRun } from './stages/stage-run.ts';
import type { StoredDocument, StoreOutcome } from './user-tables/store.ts';

const DUPLICATE_REMEDY = "The step's onDuplicate can skip such a document, update the record, or hold it for review.";

export async function storeRecords(run: StageRun, stage: StageIn<'storing'>, documents: OpenDocument[]): Promise<void> {
  const { context, signals, settle } = run;
  const { order, options } = context.job;
  const gate = new ReviewGate(run, stage);
  const [store, standings] = await Promise.all([
    context.store(stage.step),
    readStandings(context.database, context.job, documents),
  ]);
  const isReviewed = ({ document }: Undecided): boolean => standings.get(document.id)?.isReviewed ?? false;
  const valueToStore = ({ document, approval }: Undecided): Json =>
    approval?.approved ?? resultOfStep(stage, document, stage.step.from)?.value ?? null;

  /** A reviewer's program or page may have been unable to load the Zod schema, and so to check a correction. */
  async function withoutInvalid(all: Undecided[]): Promise<Undecided[]> {
    const { zod } = context.loaded.code.steps.get(stage.step.from) ?? {};
    if (!zod || !all.some(isReviewed)) return all;
    const corrected = await correctedAmong(
      context.database,
      context.job.key,
      all.map(({ document }) => document.position),
    );
    const valid: Undecided[] = [];
    for (const one of all) {
      const problems = corrected.has(one.document.position) ? refinementProblems(zod, valueToStore(one)) : [];
      const reasons = problems.map(({ pointer, message }) => ({
        message: `The correction is not valid: ${message}`,
        path: pointer,
      }));
      if (reasons[0])
        await gate.hold(one.document, reasons, { error: { kind: 'validation', message: reasons[0].message } });
      else valid.push(one);
    }
    return valid;
  }

  function conclude(document: OpenDocument, outcome: StoreOutcome): Promise<void> {
    if ('error' in outcome) return settle(document, { error: { kind: 'store', message: outcome.error } });
    if ('duplicate' in outcome) {
      const { message, paths, record, other } = outcome.duplicate;
      const failure = { error: { kind: 'duplicate', message: `${message} ${DUPLICATE_REMEDY}` } };
      const reasons: HoldReason[] = [{ message, path: paths.at(-1) }];
      return asksForReview(stage)
        ? gate.hold(document, reasons, failure, { duplicate: record, other })
        : settle(document, failure);
    }
    const { action, keys, rows, warnings } = outcome;
    return settle(document, { value: null, details: { rows, stored: { action, keys } }, warnings });
  }

  // Also a step that holds nothing by itself may have had a reopened document.
  const all = documents.map((document) => ({ document }));
  const open = await withoutInvalid(all.some(isReviewed) ? await gate.followDecisions(documents) : all);
  await signals.confirm();
  // By its content's age first, so that a retry of an old invoice does not pass for newer than its corrected copy.
  const orderOf = ({ cameAt = order, takenAt = order }: Partial<Standing> = {}): string => `${cameAt} ${takenAt}`;
  const stored = open.map((one) => ({
    document: one.document,
    stored: {
      id: one.document.id,
      value: valueToStore(one),
      order: orderOf(standings.get(one.document.id)),
      replaces: one.approval?.duplicate ?? undefined,
    },
  }));
  const write = (some: StoredDocument[]): Promise<StoreOutcome[]> =>
    store.write(some, { overwrite: options.overwrite ?? false });
  const outcomes = stage.step.matchedBy
    ? await (await import('./matching/linked-store.ts')).writeLinked(run, stage.step, stored, write)
    : await write(stored.map((one) => one.stored));
  await signals.all(open.map(({ document }, index) => conclude(document, outcomes[index] as StoreOutcome)));
}
