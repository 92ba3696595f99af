import type { Json } from '../shared/json/json.ts';
import type { ModelChoice } from '../shared/matching/resolution.ts';
import { choicesStageOf, type StageIn } from '../shared/pipeline/stages.ts';
import { MAX_PROBLEMS } from '../shared/schema/problems.ts';
import { type OpenDocument, resultOfStep } from '../shared/steps/document.ts';
import type { Matched } from './matching/matcher.ts';
import { ReviewGate } from './stages/review-gate.ts';
import type { StageRun } from './stages/stage-run.ts';

/** Links the rows that records name, and holds or fails the records for which it cannot. It writes none of the user's tables. */
export async function matchRecords(
  run: StageRun,
  stage: StageIn<'matching'>,
  documents: OpenDocument[],
): Promise<void> {
  const { context, signals, settle } = run;
  const matcher = await context.matcher(stage.step);
  const records = documents.map((document) => ({
    value: resultOfStep(stage, document, stage.step.from)?.value ?? null,
    choices: document.earlier[choicesStageOf(stage.step.name)]?.value as Record<string, ModelChoice> | undefined,
  }));
  const all = await matcher.match(context.database, records);
  const matchedOf = (document: OpenDocument): Matched => all[documents.indexOf(document)] as Matched;
  const gate = new ReviewGate(run, stage, matchedOf);

  function conclude(document: OpenDocument): Promise<void> {
    const { matches, warnings, obstacles } = matchedOf(document);
    if (obstacles.length === 0) return settle(document, { value: matches as unknown as Json, details: {}, warnings });
    const final = obstacles.filter(({ isFinal }) => isFinal);
    const reasons = (final.length > 0 ? final : obstacles)
      .slice(0, MAX_PROBLEMS)
      .map(({ message, path }) => ({ message, path }));
    const message = reasons.map((reason) => reason.message).join(' ');
    const failure = { error: { kind: 'match', message }, details: { matches } };
    return final.length > 0 ? settle(document, failure) : gate.hold(document, reasons, failure);
  }

  await signals.all((await gate.followDecisions(documents)).map(({ document }) => conclude(document)));
}
