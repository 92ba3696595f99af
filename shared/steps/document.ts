import type { Attachment } from '../attachment.ts';
import type { Part } from '../documents.ts';
import type { StageSuccess } from '../jobs/results.ts';
import type { Json, JsonObject } from '../json/json.ts';
import type { Example } from '../learning/examples/example.ts';
import type { Stage } from '../pipeline/stages.ts';
import type { Scope } from '../pipeline/steps.ts';

export type StageResult = StageSuccess & { status: 'completed' | 'skipped' | 'failed' };

/** A document on its way through a stage. */
export interface OpenDocument {
  position: number;
  id: string;
  /** Empty when the stage does not read it. */
  text: string;
  input: JsonObject | null;
  attachments?: Attachment[] | null;
  /** Without their words and cells, unless it is to be cut. */
  parts?: Part[] | null;
  /** The results of the earlier stages that this one reads, by name. */
  earlier: Record<string, StageResult>;
  feedback: Feedback[];
  /** Those that its step shows with it. */
  examples?: Example[];
}

/** Why a validation sent the document back. */
export interface Feedback {
  /** The validating step, and the one that is to do better. */
  from: string;
  to: string;
  /** All that were to be done again. */
  stages: string[];
  answer: Json;
  message: string;
}

export const NO_DOCUMENT: OpenDocument = { position: -1, id: '', text: '', input: null, earlier: {}, feedback: [] };

/** Whether a stage has a template, an expression or a function, and so may read anything. */
export function readsScope({ phase, step }: Stage): boolean {
  return (
    step.when !== undefined ||
    (phase === 'counting' || phase === 'extracting' ? step.prompt !== undefined : phase !== 'storing')
  );
}

/** The stages whose results this one needs. */
export function readsOf(stage: Stage): string[] {
  const countedBy = stage.phase === 'extracting' ? (stage.countedBy ?? []) : [];
  return [
    stage.requires.map((required) => required.stage),
    countedBy,
    stage.phase === 'storing' ? (stage.step.matchedBy ?? []) : [],
    readsScope(stage) ? Object.values(stage.sees) : [],
  ].flat();
}

/** What an earlier step made of a document, as a stage sees it. */
export function resultOfStep(
  { sees }: Pick<Stage, 'sees'>,
  { earlier }: OpenDocument,
  step: string | undefined,
): StageResult | undefined {
  return earlier[sees[step ?? ''] ?? ''];
}

export function scopeOf({ sees }: Pick<Stage, 'sees'>, { id, text, input, earlier }: OpenDocument): Scope {
  const steps = Object.entries(sees).map(([step, stage]): [string, Scope['steps'][string]] => {
    const { status = 'skipped', value = null, details } = earlier[stage] ?? {};
    const { confidence = null, disputes = [], stored, probabilityCorrect } = details ?? {};
    const optional = {
      ...(stored && { rows: stored }),
      ...(probabilityCorrect !== undefined && { probabilityCorrect }),
    };
    return [step, { status, value, confidence, disputes, ...optional }];
  });
  return { id, document: text, input: input ?? {}, steps: Object.fromEntries(steps) };
}
