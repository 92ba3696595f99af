import type { Json } from '../../shared/json/json.ts';
import { asksForReview, type StageIn } from '../../shared/pipeline/stages.ts';
import { MAX_PROBLEMS } from '../../shared/schema/problems.ts';
import { type Boundaries, listPages, valueOfPart } from '../../shared/splitting/boundaries.ts';
import { hasPages, pagesOf } from '../../shared/splitting/pages.ts';
import { sliceOf } from '../../shared/splitting/slice.ts';
import { type OpenDocument, resultOfStep, type StageResult } from '../../shared/steps/document.ts';
import { ReviewGate, type Undecided } from '../stages/review-gate.ts';
import type { StageRun } from '../stages/stage-run.ts';
import { contentsOf } from './contents.ts';
import { saveParts } from './save-parts.ts';

const NO_PAGES = 'It has no pages, so it is one part. A form feed in a text ends a page.';

/** Holds the bundles whose boundaries are doubtful, and makes the parts of the others documents of their own. */
export async function cutBundles(run: StageRun, stage: StageIn<'cutting'>, documents: OpenDocument[]): Promise<void> {
  const { context, signals, settle } = run;
  const { step } = stage;
  const gate = new ReviewGate(run, stage);

  async function cut({ document, approval }: Undecided): Promise<void> {
    const voted = resultOfStep(stage, document, step.name) as StageResult;
    const boundaries = (approval?.approved ?? voted.value) as Boundaries;
    // An evaluation's case is one document, and needs only its kind.
    if (context.job.pipeline.isTrial)
      return settle(document, { value: valueOfPart(step, boundaries.parts[0]), details: {} });

    const doubts = approval ? [] : (voted.details.doubts ?? []).slice(0, MAX_PROBLEMS);
    const messages = doubts.map(({ message }) => message);
    if (doubts.length > 0 && step.onDoubt === 'fail') {
      return settle(document, { error: { kind: 'boundary', message: messages.join(' ') } });
    }
    if (doubts.length > 0 && asksForReview(stage) && (await gate.tryToHold(document, doubts))) return;

    const pages = pagesOf(document);
    const slices = boundaries.parts.map((part) => sliceOf(document.text, pages, part));
    const contents = await contentsOf(run, document, slices);
    if ('error' in contents) return settle(document, contents);
    const { leftOut } = boundaries;
    const warnings = [
      ...messages,
      ...(hasPages(pages) ? [] : [NO_PAGES]),
      ...(leftOut?.length
        ? [`No part has ${listPages(leftOut)}, ${approval ? 'as a reviewer decided' : 'left out as blank'}.`]
        : []),
    ];
    // A decision of an earlier job has replaced the result since it was read.
    const { confidence, fields, disputes } = approval ? ({} as StageResult['details']) : voted.details;
    const outcome = { value: boundaries as Json, details: { confidence, fields, disputes }, warnings };
    await signals.confirm();
    await saveParts(context, stage, document, boundaries.parts, contents, outcome);
  }

  const undecided = asksForReview(stage)
    ? await gate.followDecisions(documents)
    : documents.map((document) => ({ document }));
  // One by one, since parts are registered under a lock, and are numbered in the order of their bundles.
  for (const one of undecided) {
    signals.stop.throwIfAborted();
    await cut(one);
  }
}
