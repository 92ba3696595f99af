import type { Guidance } from '../pipeline/steps.ts';
import { guidanceSections, paragraphs } from './sections.ts';

const TASK = `Write an example for another model, which will extract records of this schema from documents.
Reply with JSON alone.`;

export const EXAMPLE_REQUEST = `Make up one realistic record. Fill every field, and give each list two items.
Use no real person's or company's name.`;

export function exampleSystem(guidance: Guidance): string {
  return paragraphs(TASK, ...guidanceSections(guidance));
}
