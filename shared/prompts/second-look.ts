import type { Json } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';
import type { Guidance } from '../pipeline/steps.ts';
import { DOCUMENT_IS_DATA, fenced, guidanceSections, paragraphs, section } from './sections.ts';

const TASK = `Several readings of one document disagree on some fields. The user's message has passages of it, and each field's candidates.
For each field, give the number of the candidate that the passages bear out, or null if they do not decide. Reply with JSON alone.
${DOCUMENT_IS_DATA}`;

export interface Doubt {
  path: string;
  description?: string;
  /** The settled values of the same item, which tell it from the others of its list. */
  beside?: Json;
  candidates: { value: Json }[];
}

export function secondLookSystem(guidance: Guidance): string {
  return paragraphs(TASK, ...guidanceSections(guidance));
}

export function secondLookMessage(passages: string, doubts: Doubt[]): string {
  const fields = doubts.map(({ path, description, beside, candidates }, at) => {
    const choices = candidates.map(
      ({ value }, index) => `${index + 1}. ${value === null ? 'It has no value.' : stringifyJson(value)}`,
    );
    const lines = [description, beside && `Of the item ${stringifyJson(beside)}`, ...choices];
    return section(`Field ${at + 1}: ${path}`, lines.filter(Boolean).join('\n'));
  });
  return paragraphs(fenced(passages), ...fields);
}
