import { type EntityType, entityTypesOf, hasOwnFields, wholeRecord } from '../extraction/entity-types.ts';
import { pointerTo } from '../json/json.ts';
import type { Counting, ExtractStep, Pipeline, StoreStep } from './pipeline.ts';

/** The unit that a shard works through, that is saved per document, and that `status` names. */
export type Stage = AskingStage | StoreStage;
export type AskingStage = CountStage | ExtractStage;

interface CountStage {
  phase: 'counting';
  name: string;
  step: ExtractStep;
  count: Counting;
}

export interface ExtractStage {
  phase: 'extracting';
  name: string;
  step: ExtractStep;
  /** What this stage asks for, among all of its step's types. */
  type: EntityType;
  types: EntityType[];
  /** The stages whose values it builds on. */
  countedBy?: string;
  after?: string;
  /** Its value is the step's. */
  isFinal: boolean;
}

export interface StoreStage {
  phase: 'storing';
  name: string;
  step: StoreStep;
}

export function stagesOf({ steps }: Pipeline): Stage[] {
  return steps.flatMap((step): Stage[] =>
    step.type === 'store' ? [{ phase: 'storing', name: step.name, step }] : askingStagesOf(step),
  );
}

function askingStagesOf(step: ExtractStep): AskingStage[] {
  const { count } = step;
  const counting: CountStage | undefined = count && { phase: 'counting', name: `${step.name}#count`, step, count };
  const split = step.hierarchical ? entityTypesOf(step.schema) : [];
  const types = split.length > 1 ? split : [wholeRecord(step.schema)];
  const asked = types.length > 1 ? types.filter(hasOwnFields) : types;
  const names = asked.map(({ path }) => path.reduce<string>(pointerTo, step.name));
  const extracting = asked.map((type, index): ExtractStage => {
    const [name = '', after] = [names[index], names[index - 1]];
    return {
      phase: 'extracting',
      name,
      step,
      type,
      types,
      countedBy: counting?.name,
      after,
      isFinal: type === asked.at(-1),
    };
  });
  return counting ? [counting, ...extracting] : extracting;
}

/** A stage's name in progress reports. Counting goes by its step's, since the phase says the rest. */
export function labelOf(stage: Stage): string {
  return stage.phase === 'counting' ? stage.step.name : stage.name;
}

/** The stage whose value is its step's value. */
export function lastStageOf(stages: Stage[], step: string): string {
  const last = stages.findLast((stage) => stage.step.name === step);
  if (!last) throw new Error(`The pipeline has no step named ${step}.`);
  return last.name;
}
