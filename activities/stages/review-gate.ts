import { type Hold, holdDocuments } from '../../db/holds.ts';
import { readDecisionsOn, readWithResults } from '../../db/reviews.ts';
import type { HoldReason, StageOutcome } from '../../shared/jobs/results.ts';
import type { Json } from '../../shared/json/json.ts';
import { type HoldingStage, worksAfterApproval } from '../../shared/pipeline/stages.ts';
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

/** The one way in which any step holds documents for a person, and heeds what reviewers have decided before. */
export class ReviewGate {
  private readonly write: (hold: Hold) => Promise<boolean>;

  constructor(
    private readonly run: StageRun,
    private readonly stage: HoldingStage,
  ) {
    const { database, job } = run.context;
    this.write = groupedLoader(async (holds: Hold[]) => {
      const areHeld = await holdDocuments(database, job, stage.name, holds);
      return holds.map(() => areHeld);
    });
  }

  /** Applies earlier jobs' decisions on the same version and value, and gives the documents that are left. */
  async followDecisions(documents: OpenDocument[]): Promise<Undecided[]> {
    const { database, job } = this.run.context;
    const decisions = await readDecisionsOn(
      database,
      job,
      this.stage.name,
      documents.map(({ id }) => id),
    );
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
    duplicate?: string,
  ): Promise<void> {
    if (!(await this.tryToHold(document, reasons, duplicate))) await this.run.settle(document, otherwise);
  }

  /** False if the job holds none. */
  async tryToHold(document: OpenDocument, reasons: HoldReason[], duplicate?: string): Promise<boolean> {
    const reviewed = resultOfStep(this.stage, document, this.stage.step.from);
    if (reviewed?.status !== 'completed') return false;
    const { confidence = null, disputes = [] } = reviewed.details ?? {};
    return this.write({
      position: document.position,
      id: document.id,
      confidence,
      disputes: disputes.length,
      reasons,
      duplicate,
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
    if (latest.verdict === 'approve' && !decision) return { document };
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
    { position }: OpenDocument,
    value: Json,
    { verdict, note, approved, duplicate }: PastDecision,
  ): Promise<boolean> {
    const { database, job, loaded } = this.run.context;
    const data = verdict === 'approve' && !isSameValue(value, approved) ? approved : undefined;
    try {
      await database.transaction(async (sql) => {
        const found = await readWithResults(sql, job.key, position);
        const decided = { position, verdict, note: note ?? undefined, data, duplicate, isCarried: true };
        if (found) await applyDecision(sql, job, this.stage, { ...found, ...decided }, loaded.code);
      });
      return true;
    } catch (error) {
      if (error instanceof ReviewError) return false;
      throw error;
    }
  }
}
