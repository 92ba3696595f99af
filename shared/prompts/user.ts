import { stringifyJson } from '../json/text.ts';
import type { StageIn } from '../pipeline/stages.ts';
import { type OpenDocument, scopeOf } from '../steps/document.ts';
import { render } from '../templates/liquid.ts';
import { contextSection, fenced, paragraphs, section } from './sections.ts';

/**
 * `examples`, a chunk's `context`, the document or the step's own prompt, `findings`, and what validations had against earlier answers.
 * @param text of the document, or of one chunk.
 */
export function userMessage(
  stage: Pick<StageIn<'extracting'>, 'step' | 'sees'>,
  document: OpenDocument,
  text: string,
  { examples, context = '', findings }: { examples?: string; context?: string; findings?: string } = {},
): string {
  const { name, prompt } = stage.step;
  const complaints = document.feedback
    .filter(({ to }) => to === name)
    .map(({ answer, message }) =>
      section('An earlier answer failed a check. Answer again', `${stringifyJson(answer)}\n${message}`),
    );
  return paragraphs(
    examples,
    contextSection(context),
    prompt === undefined ? fenced(text) : render(prompt, scopeOf(stage, { ...document, text })),
    findings,
    ...complaints,
  );
}
