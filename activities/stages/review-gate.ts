import { type Hold, holdDocuments } from '../../db/holds.ts';
import { readDecisionsOn, readWithResults } from '../../db/reviews.ts';
import { mayHold } from '../../shared/jobs/plan.ts';
import type { HoldReason, StageOutcome } from '../../shared/jobs/results.ts';
import type { Json } from '../../shared/json/json.ts';
import { type HoldingStage, worksAfterApproval } from '../../shared/pipeline/stages.ts';
import type { MatchStep } from '../../shared/pipeline/steps.ts';
import { decisionFor, isSameValue, type PastDecision } from '../../shared/review/decisions.ts';
import { ReviewError } from '../../shared/review/types.ts';
import { type OpenDocument, resultOfStep } from '../../shared/steps/document.ts';
import { groupedLoader } from '../runtime/grouped-loader.ts';
import { applyDecision } from './apply-decision.ts';
import type { StageRun } from './stage-run.ts';

/** A document that no decision has ended at this stage. */
export interface Undecided {
  document: OpenDocument;
  /** At a `store` or `split` step, an approval lets it go on with the approved value. */
  approval?: Pick<PastDecision, 'approved' | 'duplicate'>;
}

type HoldDetails = Pick<Hold, 'duplicate' | 'other' | 'audit' | 'sureness'>;

/** The one way in which any step holds documents for a person, and heeds what reviewers have decided before. */
export class ReviewGate {
  private readonly write: (hold: Hold) => Promise<boolean>;
  private readonly mayHold: boolean;

  constructor(
    private readonly run: StageRun,
    private readonly stage: HoldingStage,
    /** At a `match` step: what it has found for a document. */
    private readonly matchedOf?: (document: OpenDocument) => Pick<Hold, 'matches' | 'questions'>,
  ) {
    const { database, job } = run.context;
    this.mayHold = mayHold(job);
    this.write = groupedLoader(async (holds: Hold[]) => {
      const areHeld = await holdDocuments(database, job, stage.name, holds);
      return holds.map(() => areHeld);
    });
  }

  /** Applies earlier jobs' decisions on the same version and value, and gives the documents that are left. */
  async followDecisions(documents: OpenDocument[]): Promise<Undecided[]> {
    const { database, job } = this.run.context;
    const decisions = await readDecisionsOn(database, job, this.stage.name, documents);
    const left = await this.run.signals.all(
      documents.map((document) => this.follow(document, decisions.get(document.id) ?? [])),
    );
    return left.flatMap((one) => one ?? []);
  }

  /** Has a document wait, or settles it with `otherwise` if the job holds none. */
  async hold(
    document: OpenDocument,
    reasons: HoldReason[],
    otherwise: StageOutcome,
    details?: HoldDetails,
  ): Promise<void> {
    if (!(await this.tryToHold(document, reasons, details))) await this.run.settle(document, otherwise);
  }

  /** False if the job holds none. */
  async tryToHold(document: OpenDocument, reasons: HoldReason[], details?: HoldDetails): Promise<boolean> {
    const reviewed = resultOfStep(this.stage, document, this.stage.step.from);
    if (reviewed?.status !== 'completed' || !this.mayHold) return false;
    const { confidence = null, disputes = [] } = reviewed.details ?? {};
    const { matches, questions } = this.matchedOf?.(document) ?? {};
    return this.write({
      matches,
      questions,
      position: document.position,
      id: document.id,
      confidence,
      disputes: disputes.length,
      reasons,
      ...details,
    });
  }

  private async follow(
    document: OpenDocument,
    decisions: (PastDecision & { isOwn: boolean })[],
  ): Promise<Undecided | undefined> {
    const [latest] = decisions;
    const reviewed = resultOfStep(this.stage, document, this.stage.step.from);
    if (!latest || reviewed?.status !== 'completed') return { document };
    const goesOn = worksAfterApproval(this.stage);
    // It has come back to this step within its job: to be stored, or with a new answer that no old decision is about.
    const own = decisions.find(({ isOwn }) => isOwn);
    if (own) return { document, approval: goesOn && own.verdict === 'approve' ? own : undefined };

    const decision = decisionFor(reviewed.value, decisions);
    if (decision && (await this.carry(document, reviewed.value, decision))) {
      return goesOn && decision.verdict === 'approve' ? { document, approval: decision } : undefined;
    }
    // The alias of a pick may have been removed, and the step then asks anew.
    const wasOnlyPicked = this.matchedOf && decision && isSameValue(reviewed.value, decision.approved);
    if ((latest.verdict === 'approve' && !decision) || wasOnlyPicked) return { document };
    // What a reviewer has rejected or corrected does not slip through because the models have since read it otherwise.
    const why = decision
      ? 'A correction from an earlier job does not fit any more.'
      : `It was rejected when it had other values${latest.note ? `: ${latest.note}` : '.'}`;
    if (await this.tryToHold(document, [{ message: why }])) return undefined;
    return latest.verdict === 'reject' && (await this.carry(document, reviewed.value, latest))
      ? undefined
      : { document };
  }

  /** False if the pipeline has changed so that the correction is not valid. */
  private async carry(
    document: OpenDocument,
    value: Json,
    { verdict, note, approved, duplicate }: PastDecision,
  ): Promise<boolean> {
    const { context } = this.run;
    const { database, job, loaded } = context;
    const [{ position }, matches] = [document, this.matchedOf?.(document).matches ?? null];
    const data = verdict === 'approve' && !isSameValue(value, approved) ? approved : undefined;
    try {
      await database.transaction(async (sql) => {
        const found = await readWithResults(sql, job.key, position);
        const decided = { position, verdict, note: note ?? undefined, data, duplicate, matches, isCarried: true };
        const checks = { code: loaded.code, matcherOf: (step: MatchStep) => context.matcher(step) };
        if (!found) return;
        await applyDecision(sql, job, this.stage, { ...found, ...decided }, checks);
        // The stage may go on with it, and a correction has replaced its matches too.
        if (data !== undefined)
          Object.assign(document.earlier, (await readWithResults(sql, job.key, position))?.results);
      });
      return true;
    } catch (error) {
      if (error instanceof ReviewError) return false;
      throw error;
    }
  }
}
