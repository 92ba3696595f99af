import type { Attempt } from '../../../shared/extraction/call-record.ts';
import { voteOptionsOf } from '../../../shared/extraction/revisions.ts';
import type { Failure } from '../../../shared/jobs/job.ts';
import type { StageDetails, StageSuccess } from '../../../shared/jobs/results.ts';
import { type Json, type JsonObject, own } from '../../../shared/json/json.ts';
import { chanceOfBeingRight, votedIn } from '../../../shared/learning/calibrate.ts';
import { onGrid } from '../../../shared/learning/cut-off.ts';
import { isRight } from '../../../shared/learning/fields.ts';
import { rotationOf } from '../../../shared/learning/learnt-result.ts';
import type { Pipeline, PipelineCode } from '../../../shared/pipeline/pipeline.ts';
import { lastStageOf, type Stage, stagesOf } from '../../../shared/pipeline/stages.ts';
import { type AskingStep, isAsking } from '../../../shared/pipeline/steps.ts';
import { compare, type Leaf } from '../../../shared/scoring/compare.ts';
import type { Rated } from '../../../shared/scoring/ranking.ts';
import { scoreOf, tallyOf } from '../../../shared/scoring/score.ts';
import type { OpenDocument } from '../../../shared/steps/document.ts';
import type { Aim, CaseResult, PipelineEvaluation } from '../types.ts';
import { confidenceQualityOf } from './confidence.ts';
import { type PanelCase, panelsOf } from './panels.ts';
import { type JudgedRecord, recordQualityOf } from './records.ts';
import { revisionNamesOf, type SingleRevisionStage, tallyOfRevision, votingStepOf } from './single-revision.ts';
import { type ScoredRevision, StepScores, totalOf } from './step-scores.ts';

/** A case, and all that a job has made of it. */
interface CaseRun {
  gold: Json;
  stepGold: JsonObject;
  document: OpenDocument & { status: string; error: Failure | null };
  attempts: Attempt[];
  costs: { stage: string; revision: number | null; cost: number | null }[];
}

/** Scores a pipeline's job, case by case. */
export class Scoring {
  private readonly stages: Stage[];
  private readonly steps: Map<string, StepScores>;
  private readonly results: CaseResult[] = [];
  private readonly rated: { values: Rated[]; documents: Rated[] } = { values: [], documents: [] };
  private readonly records: JudgedRecord[] = [];
  private readonly answered: PanelCase[] = [];
  /** The output, if that is a vote. */
  private readonly voter: AskingStep | undefined;
  private readonly lacking = { failed: 0, skipped: 0 };

  constructor(
    private readonly pipeline: Pipeline,
    private readonly code: PipelineCode,
    private readonly singleRevisionStages: SingleRevisionStage[],
    private readonly aim: Aim,
  ) {
    this.voter = pipeline.steps.filter(isAsking).find(({ name }) => name === pipeline.output);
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
      const revisions = this.revisionsIn(name, caseRun, gold, delivered ? undefined : leaves);
      scores.add(leaves, revisions);
      if (!isOutput) continue;
      if (!delivered) this.lacking[hasFailed ? 'failed' : 'skipped']++;
      this.addResult(caseRun, leaves, delivered?.details ?? {});
      this.addRecord(leaves, delivered);
      const models = this.voter ? rotationOf(this.voter) : [];
      this.answered.push({
        gold,
        text: document.text,
        answers: revisions.map(({ value }, at) => ({ model: models[at], value })),
      });
    }
  }

  scores(): Omit<PipelineEvaluation, 'job' | 'outline' | 'cost' | 'notes'> {
    const [{ output }, { voter, aim }] = [this.pipeline, this];
    const evaluation = (this.steps.get(output) as StepScores).evaluation();
    // Elsewhere a revision's answer rests on the others', or was not asked for.
    const areApart =
      voter &&
      !voter.adaptive &&
      !voter.hierarchical &&
      !voter.count &&
      this.answered.every(({ answers }) => answers.length === voter.revisions);
    const options = areApart && { ...voteOptionsOf(voter, this.code.steps.get(output) ?? {}), schema: voter.schema };
    const steps = [...this.steps].flatMap(([name, scores]) => (name === output ? [] : scores.evaluation()));
    return {
      records: recordQualityOf(this.records, aim),
      ...evaluation,
      panels: options ? panelsOf(this.answered, evaluation.models, options) : [],
      output,
      ...this.lacking,
      steps: steps.filter(({ cases }) => cases > 0),
      confidence: confidenceQualityOf(this.rated.values, this.rated.documents, aim.accuracy),
      results: this.results,
    };
  }

  /** @param missed the leaves of a case without a result, which is a miss for each model too. */
  private revisionsIn(
    name: string,
    caseRun: CaseRun,
    gold: Json,
    missed?: Leaf[],
  ): (ScoredRevision & { value: Json })[] {
    const voter = votingStepOf(this.pipeline, this.stages, name, caseRun.document);
    const levels = this.singleRevisionStages.filter(({ stage }) => stage.step.name === voter?.name);
    return (voter ? revisionNamesOf(voter) : []).flatMap((model, revision) => {
      const answer = missed
        ? { alone: tallyOf(missed), value: null }
        : tallyOfRevision(levels, revision, caseRun, gold);
      const calls = caseRun.costs.filter(
        (call) => call.revision === revision && levels.some(({ stage }) => stage.name === call.stage),
      );
      return answer ? { model, ...answer, cost: totalOf(calls.map(({ cost }) => cost)) } : [];
    });
  }

  private addRecord(leaves: Leaf[], result: StageSuccess | undefined): void {
    const { fields } = this.aim;
    this.records.push({
      score: result && onGrid(chanceOfBeingRight(votedIn(result), this.voter?.profile, fields)),
      isRight: result !== undefined && isRight(leaves),
      isRightInFields: result !== undefined && isRight(leaves, fields),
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
