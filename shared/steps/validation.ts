import type { HoldReason } from '../jobs/results.ts';
import { pointerTo } from '../json/json.ts';
import { storableText } from '../json/storable.ts';
import type { StageIn } from '../pipeline/stages.ts';
import { MAX_PROBLEMS } from '../schema/problems.ts';
import { render } from '../templates/liquid.ts';
import { type OpenDocument, scopeOf } from './document.ts';

/**
 * Why a document fails a check, from what the check came to. True or nothing passes. Text is the message, and so is
 * `{ message, path }` or a list of those. Anything else fails with the step's own message.
 */
export function failuresIn(returned: unknown, stage: StageIn<'validating'>, document: OpenDocument): HoldReason[] {
  if (returned === true || returned === undefined) return [];
  const { name, assert, message, path } = stage.step;
  const stated = (): string =>
    message === undefined ? `The check "${assert ?? name}" failed.` : render(message, scopeOf(stage, document));
  const found = Array.isArray(returned) && returned.length > 0 ? returned.slice(0, MAX_PROBLEMS) : [returned];
  return found.map((one: unknown) => {
    const given = typeof one === 'string' ? { message: one } : Object(one);
    const place: unknown = given.path ?? path;
    const text = storableText(typeof given.message === 'string' && given.message ? given.message : stated());
    return typeof place === 'string' ? { message: text, path: storableText(pointerFor(place)) } : { message: text };
  });
}

export function pointerFor(path: string): string {
  return path.startsWith('/') ? path : path.split('.').reduce<string>(pointerTo, '');
}
