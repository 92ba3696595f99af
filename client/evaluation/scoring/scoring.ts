import type { Attempt } from '../../../shared/extraction/call-record.ts';
import type { Failure } from '../../../shared/jobs/job.ts';
import type { StageDetails } from '../../../shared/jobs/results.ts';
import { type Json, type JsonObject, own } from '../../../shared/json/json.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { lastStageOf, type Stage, stagesOf } from '../../../shared/pipeline/stages.ts';
import { compare, type Leaf } from '../../../shared/scoring/compare.ts';
import type { Rated } from '../../../shared/scoring/ranking.ts';
import { scoreOf, tallyOf } from '../../../shared/scoring/score.ts';
import type { OpenDocument } from '../../../shared/steps/document.ts';
import type { CaseResult, PipelineEvaluation } from '../types.ts';
import { confidenceQualityOf } from './confidence.ts';
import { revisionNamesOf, type SingleRevisionStage, tallyOfRevision, votingStepOf } from './single-revision.ts';
import { StepScores, totalOf } from './step-scores.ts';

/** A case, and all that a job has made of it. */
interface CaseRun {
  gold: Json;
  stepGold: JsonObject;
  document: OpenDocument & { status: string; error: Failure | null };
  attempts: Attempt[];
  costs: { stage: string; revision: number; cost: number | null }[];
}

/** Scores a pipeline's job, case by case. */
export class Scoring {
  private readonly stages: Stage[];
  private readonly steps: Map<string, StepScores>;
  private readonly results: CaseResult[] = [];
  private readonly rated: { values: Rated[]; documents: Rated[] } = { values: [], documents: [] };
  private readonly lacking = { failed: 0, skipped: 0 };

  constructor(
    private readonly pipeline: Pipeline,
    private readonly singleRevisionStages: SingleRevisionStage[],
  ) {
    this.stages = stagesOf(pipeline);
    this.steps = new Map(this.stages.map(({ step }) => [step.name, new StepScores(step.name)]));
  }

  add(caseRun: CaseRun): void {
    const { document } = caseRun;
    const hasFailed = document.status === 'failed';
    for (const [name, scores] of this.steps) {
      const isOutput = name === this.pipeline.output;
      const gold = isOutput ? caseRun.gold : own(caseRun.stepGold, name);
      if (gold === undefined) continue;
      const result = document.earlier[lastStageOf(this.stages, name)];
      // A document that failed is not delivered, even if its output step had finished.
      const delivered = result?.status === 'completed' && !(isOutput && hasFailed) ? result : undefined;
      const leaves = compare(delivered?.value ?? null, gold);
      scores.add(leaves, this.revisionsIn(name, caseRun, gold, delivered ? undefined : leaves));
      if (isOutput && !delivered) this.lacking[hasFailed ? 'failed' : 'skipped']++;
      if (isOutput) this.addResult(caseRun, leaves, delivered?.details ?? {});
    }
  }

  scores(accuracy: number): Omit<PipelineEvaluation, 'job' | 'outline' | 'cost' | 'notes'> {
    const { output } = this.pipeline;
    const steps = [...this.steps].flatMap(([name, scores]) => (name === output ? [] : scores.evaluation()));
    return {
      ...(this.steps.get(output) as StepScores).evaluation(),
      output,
      ...this.lacking,
      steps: steps.filter(({ cases }) => cases > 0),
      confidence: confidenceQualityOf(this.rated.values, this.rated.documents, accuracy),
      results: this.results,
    };
  }

  /** @param missed the leaves of a case without a result, which is a miss for each model too. */
  private revisionsIn(name: string, caseRun: CaseRun, gold: Json, missed?: Leaf[]): Parameters<StepScores['add']>[1] {
    const voter = votingStepOf(this.pipeline, this.stages, name, caseRun.document);
    const levels = this.singleRevisionStages.filter(({ stage }) => stage.step.name === voter?.name);
    return (voter ? revisionNamesOf(voter) : []).flatMap((model, revision) => {
      const alone = missed ? tallyOf(missed) : tallyOfRevision(levels, revision, caseRun, gold);
      const calls = caseRun.costs.filter(
        (call) => call.revision === revision && levels.some(({ stage }) => stage.name === call.stage),
      );
      return alone ? { model, alone, cost: totalOf(calls.map(({ cost }) => cost)) } : [];
    });
  }

  private addResult({ document }: CaseRun, leaves: Leaf[], { confidence, fields = {} }: StageDetails): void {
    const score = scoreOf([tallyOf(leaves)]);
    const differences: CaseResult['differences'] = [];
    for (const { kind, path, value, gold } of leaves) {
      const sure = kind === 'missing' ? undefined : own(fields, path)?.confidence;
      if (sure !== undefined) this.rated.values.push({ confidence: sure, right: Number(kind === 'right'), of: 1 });
      if (kind !== 'right') differences.push({ kind, path, value, gold, confidence: sure ?? null });
    }
    if (confidence !== undefined) {
      this.rated.documents.push({ confidence, right: 2 * score.right, of: score.given + score.wanted });
    }
    const error = document.error?.message ?? null;
    this.results.push({ id: document.id, score, confidence: confidence ?? null, error, differences });
  }
}
