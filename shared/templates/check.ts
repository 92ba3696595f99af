import type { KeyPath, Problems } from '../pipeline/problems.ts';
import type { Step } from '../pipeline/steps.ts';
import { resolve, type Schema, type Shape } from '../schema/model.ts';
import { templateOf, variablesIn } from './liquid.ts';

/** The steps around a template. An earlier one that has a fault of its own is known only by name. */
export interface StepsInScope {
  earlier: Map<string, Step | undefined>;
  all: string[];
}

const GLOBALS = ['document', 'input', 'steps', 'id'];
const OF_A_STEP = ['value', 'status', 'confidence', 'probabilityCorrect', 'disputes', 'rows'];
const OF_A_LIST = ['size', 'first', 'last'];

/** Liquid reads an unknown name as nil, which would quietly skip a step or leave a hole in a prompt. */
export async function checkTemplate(
  template: string,
  at: KeyPath,
  steps: StepsInScope,
  problems: Problems,
): Promise<void> {
  const variables = (await problems.attempt(at, () => variablesIn(template))) ?? [];
  for (const [global, name, part, ...keys] of variables.map((path) => path.map(String))) {
    problems.expectKnown(at, 'variable', global ?? '', GLOBALS);
    if (global !== 'steps' || name === undefined) continue;
    if (steps.all.includes(name) && !steps.earlier.has(name)) {
      problems.add(
        at,
        `Step "${name}" has not run by then. Only earlier steps, outside parallel branches, can be read`,
      );
    } else problems.expectKnown(at, 'earlier step', name, [...steps.earlier.keys()]);
    if (part !== undefined) problems.expectKnown(at, 'part of a step', part, OF_A_STEP);
    const step = steps.earlier.get(name);
    if (part === 'value' && step && 'schema' in step) checkKeys(step.schema, step.schema.root, keys, at, problems);
  }
}

export async function checkPrompt(prompt: string, at: KeyPath, steps: StepsInScope, problems: Problems): Promise<void> {
  if (!/\{[{%]/.test(prompt)) {
    problems.doubt(at, 'This prompt is the same for every document. Write {{ document }} where its text belongs');
  }
  await checkTemplate(prompt, at, steps, problems);
}

export async function checkExpression(
  expression: string,
  at: KeyPath,
  steps: StepsInScope,
  problems: Problems,
): Promise<void> {
  // Liquid stops reading at what it does not understand, and takes the part before for the whole.
  const unquoted = expression.replace(/"[^"]*"|'[^']*'/g, '""').replace(/^\s*\{\{|\}\}\s*$/g, '');
  const [stray] =
    /&&|\|\||===|[()+*/%{}]|\s-\s|(?<![=!<>])=(?!=)|!(?!=)|\|[^|]*(?:[=!]=|[<>]|\s(?:and|or)\s)/.exec(unquoted) ?? [];
  if (/\sand\s.*\sor\s/s.test(unquoted)) {
    problems.doubt(at, 'Liquid reads "a and b or c" as "a and (b or c)". For "(a and b) or c", write "c or a and b"');
  }
  if (!stray) return checkTemplate(templateOf(expression), at, steps, problems);
  const rules =
    'It has ==, !=, <, >, contains, and, or, not; then filters such as "| plus: 1" and "| near: x", and nothing after those';
  problems.add(at, `Liquid cannot read "${stray.trim()}" in an expression. ${rules}`);
}

export function checkKeys(
  schema: Schema,
  declared: Shape,
  [key, ...rest]: string[],
  at: KeyPath,
  problems: Problems,
): void {
  const shape = resolve(schema, declared);
  if (key === undefined || key === 'size') return;
  if (shape.kind === 'list') {
    if (!/^-?\d+$/.test(key)) problems.expectKnown(at, 'part of a list', key, OF_A_LIST);
    checkKeys(schema, shape.item, rest, at, problems);
  } else if (shape.kind === 'object') {
    const field = shape.fields.find(({ name }) => name === key);
    if (field) checkKeys(schema, field.shape, rest, at, problems);
    else
      problems.expectKnown(
        at,
        'field',
        key,
        shape.fields.map(({ name }) => name),
      );
  }
}
