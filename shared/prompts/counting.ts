import type { Guidance } from '../pipeline/steps.ts';
import { DOCUMENT_IS_DATA, guidanceSections, paragraphs } from './sections.ts';

const TASK = `List the things of each kind that the document in the user's message holds, and reply with JSON alone.
Give each one a short description and no other detail, under the thing that it belongs to, in the document's order.
List a thing once, however often it is mentioned; list two things twice, however alike they are.
${DOCUMENT_IS_DATA}`;

export function countingSystem(guidance: Guidance, context: string[]): string {
  return paragraphs(TASK, ...guidanceSections({ ...guidance, context: [...guidance.context, ...context] }));
}
