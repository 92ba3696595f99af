import { modelsAsked, type Pipeline, stepOf } from '../../shared/pipeline/pipeline.ts';
import type { Step } from '../../shared/pipeline/steps.ts';

/** An arrow that has left a node, and ends at whatever comes next. */
interface Arrow {
  from: string;
  label?: string;
}

const BRACKETS: Partial<Record<Step['type'], [string, string]>> = {
  condition: ['{', '}'],
  parallel: ['[/', '\\]'],
  store: ['[(', ')]'],
  validate: ['{{', '}}'],
};

/** A Mermaid flowchart of the way that a document takes. */
export function mermaidOf(pipeline: Pipeline): string {
  const lines = ['flowchart TD', 'input(["document"])'];
  const idOf = (name: string): string => `step${pipeline.steps.findIndex((step) => step.name === name)}`;

  function connect(arrows: Arrow[], to: string): void {
    for (const { from, label } of arrows) lines.push(`${from} -->${label ? `|${label}|` : ''} ${to}`);
  }

  function drawSequence(names: string[], arrows: Arrow[]): Arrow[] {
    return names.reduce((arriving, name) => drawStep(stepOf(pipeline, name), arriving), arrows);
  }

  function drawStep(step: Step, arrows: Arrow[]): Arrow[] {
    const id = idOf(step.name);
    const [open, close] = BRACKETS[step.type] ?? ['[', ']'];
    lines.push(`${id}${open}"${captionOf(step).map(escaped).join('<br>')}"${close}`);
    connect(arrows, id);
    if ('retry' in step && step.retry) lines.push(`${id} -.->|retry| ${idOf(step.retry.step)}`);
    if (!('branches' in step)) return [{ from: id }];
    const labels = step.type === 'condition' ? ['then', 'else'] : [];
    return step.branches.flatMap((names, index) => drawSequence(names, [{ from: id, label: labels[index] }]));
  }

  const last = drawSequence(pipeline.outline, [{ from: 'input' }]);
  lines.push('result(["result"])');
  connect(last, 'result');
  return lines.join('\n  ');
}

function captionOf(step: Step): string[] {
  return [
    `${step.name} (${step.type})`,
    'models' in step &&
      step.revisions > 0 &&
      `${step.revisions} × ${modelsAsked({ ...step, secondLook: undefined }).join(', ')}`,
    'if' in step && step.if,
    'assert' in step && step.assert,
    step.when && `when ${step.when}`,
  ].filter((line) => typeof line === 'string');
}

/** Mermaid reads HTML, Markdown and its own directives in a label, so all but plain characters go by their number. */
function escaped(text: string): string {
  return text
    .replace(/\s+/g, ' ')
    .replace(/(?<=[\p{L}\p{N}])_(?=[\p{L}\p{N}])|([^\p{L}\p{M}\p{N} .,()=×-])/gu, (found, special?: string) =>
      special ? `#${special.codePointAt(0)};` : found,
    );
}
