import { type EntityType, entityTypesOf, hasOwnFields, wholeRecord } from '../extraction/entity-types.ts';
import { pointerTo } from '../json/json.ts';
import { type Pipeline, stepOf } from './pipeline.ts';
import type {
  AskingStep,
  BranchingStep,
  Counting,
  FunctionStep,
  MatchStep,
  ReviewStep,
  SplitStep,
  Step,
  StoreStep,
  ValidateStep,
} from './steps.ts';

/** The unit that a shard works through, that is saved per document, and that `status` names. */
export type Stage = StageWork & StageConditions;
export type AskingStage = Extract<Stage, { phase: 'splitting' | 'counting' | 'extracting' | 'choosing' }>;
export type StageIn<Phase> = Extract<Stage, { phase: Phase }>;

type StageWork = { name: string } & (
  | { phase: 'splitting'; step: SplitStep }
  | { phase: 'cutting'; step: SplitStep }
  | { phase: 'counting'; step: AskingStep; count: Counting }
  | ({ phase: 'extracting' } & Level)
  | { phase: 'shortlisting'; step: MatchStep }
  | { phase: 'choosing'; step: MatchStep }
  | { phase: 'matching'; step: MatchStep }
  | { phase: 'storing'; step: StoreStep }
  | { phase: 'running'; step: FunctionStep }
  | { phase: 'validating'; step: ValidateStep }
  | { phase: 'reviewing'; step: ReviewStep }
  | { phase: 'branching' | 'joining'; step: BranchingStep }
);

export interface Level {
  step: AskingStep;
  /** What this stage asks for, among all of its step's types. */
  type: EntityType;
  types: EntityType[];
  /** The stages whose values it builds on. */
  countedBy?: string;
  after?: string;
  /** Its value is the step's. */
  isFinal: boolean;
}

interface StageConditions {
  /** It is skipped unless each of these stages has completed, and with this value where one is given. */
  requires: Requirement[];
  /** Its step's `when` is decided here. */
  isFirst: boolean;
  /** The steps that its templates and functions can read, with the stage that has each one's value. */
  sees: Record<string, string>;
  /** The number of its step in the outline, or of the one whose branch it is in, from 1. */
  number: number;
}

interface Requirement {
  stage: string;
  value?: boolean;
}

/** Stages in their order. The branches of a condition follow each other, and all but one are skipped. */
export type Flow<Item> = (Item | { branches: Flow<Item>[] })[];

export function flowOf(pipeline: Pipeline): Flow<Stage> {
  function place(step: Step, around: Omit<StageConditions, 'isFirst'>): Flow<Stage> {
    const { requires, sees } = around;
    if (!('branches' in step)) {
      const works = stageWorkOf(step);
      return works.map((work, index) => {
        const from =
          step.type === 'store' || step.type === 'review' || step.type === 'match' ? sees[step.from] : undefined;
        const needed = works[index - 1]?.name ?? from;
        return {
          ...work,
          ...around,
          ...(work.phase === 'cutting' && { sees: { ...sees, [step.name]: boundariesStageOf(step.name) } }),
          requires: needed ? [...requires, { stage: needed }] : requires,
          isFirst: index === 0,
        };
      });
    }
    const gate = `${step.name}#if`;
    const branches = step.branches.map((names, index) => {
      const chosen = { stage: gate, value: step.type === 'condition' ? index === 0 : undefined };
      return sequenceOf(names, { ...around, requires: [chosen] });
    });
    const joining = { ...around, requires: [{ stage: gate }], sees: { ...sees, ...valuesIn(branches.flat()) } };
    return [
      { phase: 'branching', name: gate, step, ...around, isFirst: true },
      ...(step.type === 'parallel' ? [{ branches }] : branches.flat()),
      { phase: 'joining', name: step.name, step, ...joining, isFirst: false },
    ];
  }

  function sequenceOf(
    names: string[],
    around: Omit<StageConditions, 'isFirst' | 'number'> & { number?: number },
  ): Flow<Stage> {
    const flow: Flow<Stage> = [];
    for (const [index, name] of names.entries()) {
      const sees = { ...around.sees, ...valuesIn(flow) };
      flow.push(...place(stepOf(pipeline, name), { number: index + 1, ...around, sees }));
    }
    return flow;
  }

  return sequenceOf(pipeline.outline, { requires: [], sees: {} });
}

export function stagesOf(pipeline: Pipeline): Stage[] {
  return flatten(flowOf(pipeline));
}

export function flatten<Item extends { name: string }>(flow: Flow<Item>): Item[] {
  return flow.flatMap((item) => ('name' in item ? [item] : item.branches.flatMap(flatten)));
}

function valuesIn(flow: Flow<Stage>): StageConditions['sees'] {
  return Object.fromEntries(flatten(flow).map(({ step, name }) => [step.name, name]));
}

function stageWorkOf(step: Exclude<Step, BranchingStep>): StageWork[] {
  const { name } = step;
  if (step.type === 'store') return [{ phase: 'storing', name, step }];
  if (step.type === 'validate') return [{ phase: 'validating', name, step }];
  if (step.type === 'review') return [{ phase: 'reviewing', name, step }];
  if (step.type === 'split') {
    return [
      { phase: 'splitting', name: boundariesStageOf(name), step },
      { phase: 'cutting', name, step },
    ];
  }
  if (step.type === 'match') {
    const asking: StageWork[] = [
      { phase: 'shortlisting', name: shortlistStageOf(name), step },
      { phase: 'choosing', name: choicesStageOf(name), step },
    ];
    return [...(step.revisions > 0 ? asking : []), { phase: 'matching', name, step }];
  }
  if (!('models' in step)) return [{ phase: 'running', name, step }];

  const { count } = step;
  const counting: StageWork | undefined = count && { phase: 'counting', name: `${name}#count`, step, count };
  const split = step.hierarchical ? entityTypesOf(step.schema) : [];
  const types = split.length > 1 ? split : [wholeRecord(step.schema)];
  const asked = types.length > 1 ? types.filter(hasOwnFields) : types;
  const names = asked.map(({ path }) => path.reduce<string>(pointerTo, name));
  const levels = asked.map((type, index): StageWork => {
    const level = {
      step,
      type,
      types,
      countedBy: counting?.name,
      after: names[index - 1],
      isFinal: type === asked.at(-1),
    };
    return { phase: 'extracting', name: names[index] as string, ...level };
  });
  return counting ? [counting, ...levels] : levels;
}

/** A stage at which a document may come to wait for a person. */
export type HoldingStage = StageIn<'reviewing' | 'validating' | 'storing' | 'cutting' | 'matching'>;

export function asksForReview(stage: Stage): boolean {
  if (stage.phase === 'cutting') return stage.step.onDoubt === 'review';
  if (stage.phase === 'matching')
    return stage.step.fields.some(({ missing }) => missing === 'review' || missing === 'create');
  if (stage.phase === 'validating') return stage.step.onFail === 'review';
  return stage.phase === 'storing' ? stage.step.onDuplicate === 'review' : stage.phase === 'reviewing';
}

/** Whether a stage has its work still to do on a document that a reviewer has approved. */
export function worksAfterApproval({ phase }: HoldingStage): boolean {
  return phase === 'storing' || phase === 'cutting';
}

export function isAskingStage(stage: Stage): stage is AskingStage {
  return ['splitting', 'counting', 'extracting', 'choosing'].includes(stage.phase);
}

/** A stage's name in progress reports. Counting and branching go by their step's, since the phase says the rest. */
export function labelOf({ phase, name, step }: Stage): string {
  return phase === 'extracting' ? name : step.name;
}

/** The stage whose value is its step's value. */
export function lastStageOf(stages: Stage[], step: string): string {
  const last = stages.findLast((stage) => stage.step.name === step);
  if (!last) throw new Error(`The pipeline has no step named ${step}.`);
  return last.name;
}

/** The stages that are done again when a validation sends a document back: from that step's first up to its own. */
export function stagesSentBack(stages: Stage[], validation: StageIn<'validating'>): Stage[] {
  const first = stages.findIndex(({ step }) => step.name === validation.step.retry?.step);
  return first < 0 ? [] : stages.slice(first, stages.indexOf(validation));
}

export function boundariesStageOf(step: string): string {
  return `${step}#boundaries`;
}

export function shortlistStageOf(step: string): string {
  return `${step}#shortlist`;
}

export function choicesStageOf(step: string): string {
  return `${step}#choices`;
}

/** Where the ledger keeps the call that writes a step's example. */
export function exampleStageOf(step: string): string {
  return `${step}#example`;
}
