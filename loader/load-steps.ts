import { z } from 'zod';
import { keysOf } from '../shared/json/pointers.ts';
import type { KeyPath } from '../shared/pipeline/problems.ts';
import { type SourceOf, stepSourceOver } from '../shared/pipeline/step-source.ts';
import {
  type BranchingStep,
  type FunctionStep,
  type ReviewStep,
  type Step,
  type ValidateStep,
  yieldsValue,
} from '../shared/pipeline/steps.ts';
import type { Schema } from '../shared/schema/model.ts';
import { pointerFor } from '../shared/steps/validation.ts';
import { checkExpression, checkKeys, checkPrompt, checkTemplate } from '../shared/templates/check.ts';
import { checkReview } from './check-review.ts';
import { loadAsking } from './load-asking.ts';
import { type LoadContext, loadStepFunction } from './load-context.ts';
import { loadMatch } from './load-match.ts';
import { loadStepSchema } from './load-schema.ts';
import { loadSplit } from './load-split.ts';
import { loadStore } from './load-store.ts';
import { type PrecedingSteps, valueNamedBy } from './preceding-steps.ts';

const oneStep = stepSourceOver(z.unknown());
const ANYTHING: Schema = { root: { kind: 'any', nullable: true }, definitions: {} };

/** Loads steps that follow each other, and gives their names. `before` grows by them. */
export async function loadSteps(
  written: unknown[],
  at: KeyPath,
  before: PrecedingSteps,
  context: LoadContext,
): Promise<string[]> {
  const names: string[] = [];
  for (const [index, raw] of written.entries()) {
    const source = context.problems.check(oneStep, raw, [...at, index]);
    const step = source && (await loadStep(source, [...at, index], before, context));
    const { name: given, type } = Object(raw);
    const name = typeof given === 'object' ? '' : String(given ?? '');
    if (step && context.steps.some((other) => other.name === name)) {
      context.problems.add([...at, index, 'name'], `Another step is named "${name}" too. Give each its own name`);
    }
    if (step) context.steps.push(step);
    before.earlier.set(name, step);
    if (yieldsValue({ type })) before.latest = name;
    names.push(name);
  }
  return names;
}

/** Some written steps and all in their branches, whatever is wrong with them. */
export function stepsIn(written: unknown): Record<string, unknown>[] {
  if (Array.isArray(written)) return written.flatMap(stepsIn);
  if (typeof written !== 'object' || written === null) return [];
  const step = written as Record<string, unknown>;
  return [step, ...stepsIn([step.then, step.else, step.branches])];
}

async function loadStep(
  source: SourceOf<Step['type']>,
  at: KeyPath,
  before: PrecedingSteps,
  context: LoadContext,
): Promise<Step | undefined> {
  const { problems } = context;
  const around = { earlier: before.earlier, all: context.stepNames };
  const expression = (key: string, text?: string): Promise<void> | undefined =>
    text === undefined ? undefined : checkExpression(text, [...at, key], around, problems);
  await expression('when', source.when);

  switch (source.type) {
    case 'extract':
    case 'llm': {
      const step = await loadAsking(source, at, context);
      if (step?.prompt !== undefined) await checkPrompt(step.prompt, [...at, 'prompt'], around, problems);
      return step;
    }
    case 'split':
      return loadSplit(source, at, context);
    case 'match':
      return loadMatch(source, at, before, context);
    case 'store':
      return loadStore(source, at, before, context);
    case 'transform':
    case 'io':
      return loadFunctionStep(source, at, before, context);
    case 'validate':
      await expression('assert', source.assert);
      if (source.message !== undefined) await checkTemplate(source.message, [...at, 'message'], around, problems);
      return loadValidation(source, at, before, context);
    case 'review':
      return loadReview(source, at, before, context);
    case 'condition':
      await expression('if', source.if);
      return loadBranches(source, at, before, context);
    case 'parallel':
      return loadBranches(source, at, before, context);
  }
}

async function loadFunctionStep(
  source: SourceOf<'transform' | 'io'>,
  at: KeyPath,
  { latest }: PrecedingSteps,
  context: LoadContext,
): Promise<FunctionStep> {
  const { problems, code } = context;
  const unset = { schema: undefined, many: undefined, omit: undefined };
  const { fn, schema: written, many, omit, ...settings } = { ...unset, maxAttempts: 1, ...source };
  if (written === undefined && (many || omit)) problems.add([...at, many ? 'many' : 'omit'], 'This needs a schema');
  const shaped =
    written === undefined
      ? undefined
      : await problems.attempt([...at, 'schema'], () => loadStepSchema({ schema: written, many, omit }, context));
  const { schema = ANYTHING, ...parts } = shaped ?? {};
  code.steps.set(source.name, { ...parts, ...(await loadStepFunction(fn, [...at, 'fn'], context)) });
  return { ...settings, schema, hasEntities: shaped?.entities !== undefined, after: latest };
}

async function loadValidation(
  { fn, ...settings }: SourceOf<'validate'>,
  at: KeyPath,
  before: PrecedingSteps,
  context: LoadContext,
): Promise<ValidateStep> {
  const { earlier } = before;
  const { problems, code } = context;
  const { name, assert, retry } = settings;
  if ((fn === undefined) === (assert === undefined)) problems.add(at, 'Give either assert or fn');
  if (retry) problems.expectKnown([...at, 'retry', 'step'], 'earlier step', retry.step, [...earlier.keys()]);
  if (fn !== undefined) code.steps.set(name, await loadStepFunction(fn, [...at, 'fn'], context));
  if (settings.onFail !== 'review') {
    const needless = (['from', 'path'] as const).find((key) => settings[key] !== undefined);
    if (needless) problems.add([...at, needless], 'This is for the reviewer. Add onFail: review, or remove it');
    return { ...settings, maxAttempts: 1 };
  }
  const from = reviewedStep(settings, at, before, context);
  const reviewed = earlier.get(from ?? '');
  if (settings.path !== undefined && reviewed && 'schema' in reviewed) {
    checkKeys(reviewed.schema, reviewed.schema.root, keysOf(pointerFor(settings.path)), [...at, 'path'], problems);
  }
  return { ...settings, from, maxAttempts: 1 };
}

function loadReview(
  source: SourceOf<'review'>,
  at: KeyPath,
  before: PrecedingSteps,
  context: LoadContext,
): ReviewStep | undefined {
  const from = reviewedStep(source, at, before, context);
  const step: ReviewStep | undefined = from === undefined ? undefined : { ...source, from, onError: 'fail' };
  if (step) checkReview(step, at, context);
  return step;
}

function reviewedStep(
  source: { from?: string },
  at: KeyPath,
  before: PrecedingSteps,
  context: LoadContext,
): string | undefined {
  const from = valueNamedBy({ type: 'review', from: source.from }, at, before, context);
  const type = before.earlier.get(from ?? '')?.type;
  if (type && type !== 'io' && !yieldsValue({ type })) {
    context.problems.add([...at, 'from'], `Step "${from}" has no value to review. Name one that has`);
  }
  return from;
}

async function loadBranches(
  source: SourceOf<'condition' | 'parallel'>,
  at: KeyPath,
  before: PrecedingSteps,
  context: LoadContext,
): Promise<BranchingStep> {
  const written: [steps: unknown[], key: KeyPath][] =
    source.type === 'parallel'
      ? source.branches.map((steps, index) => [steps, ['branches', index]])
      : [
          [source.then, ['then']],
          [source.else ?? [], ['else']],
        ];
  const outside = new Map(before.earlier);
  const branches: string[][] = [];
  for (const [steps, key] of written) {
    const inside = { earlier: new Map(outside), latest: before.latest };
    branches.push(await loadSteps(steps, [...at, ...key], inside, context));
    for (const [name, step] of inside.earlier) before.earlier.set(name, step);
  }
  const { name, type, when } = source;
  return { name, type, when, onError: 'fail', if: source.type === 'condition' ? source.if : undefined, branches };
}
