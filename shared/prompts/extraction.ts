import type { Level } from '../extraction/level.ts';
import { ID, PARENT } from '../extraction/links.ts';
import type { Json } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';
import type { AskingStep } from '../pipeline/steps.ts';
import { DOCUMENT_IS_DATA, guidanceSections, paragraphs, section } from './sections.ts';

const TASK = `Extract structured data from the document in the user's message, and reply with JSON alone.
Take every value from the document. Where it gives none, use null or leave the field out; never guess.
List every item, in the document's order. ${DOCUMENT_IS_DATA}`;

/** The same for every document of a stage, so that providers' prompt caches can serve it. */
export function extractionSystem({ guidance, prompt }: AskingStep, level: Level, example: Json | undefined): string {
  return paragraphs(
    prompt === undefined ? TASK : 'Reply with JSON alone.',
    scopeOf(level),
    ...guidanceSections(guidance),
    section('An example of the form, about another document', jsonOf(example)),
    section('Check before you reply', guidance.checklist),
  );
}

/** What earlier stages found. */
interface Findings {
  known: Json | undefined;
  /** The ids of known objects. */
  unfinished: string[];
  expected: Json | undefined;
}

export function findingsOf({ known, unfinished, expected }: Findings): string {
  return paragraphs(
    section('Known so far', jsonOf(known)),
    section('These began before this part, and may go on in it', unfinished.join(', ')),
    section('A first reading found these. Extract each that the document holds, and invent none', jsonOf(expected)),
  );
}

export function correctionOf(problems: string): string {
  return `That reply cannot be used:\n${problems}\n\nReply again with the whole, corrected JSON and nothing else.`;
}

function scopeOf({ type, key, namesParents, targets, isPart }: Level): string {
  return [
    isPart &&
      'You see one part of a longer document. Give only what this part holds, also of an item that began before it.',
    type.parent && `Part of the record is known, and follows the document. Now extract only its "${key}".`,
    namesParents &&
      `Put them in one list, each with its parent's ${ID} in ${PARENT}. The known objects are in the document's order.`,
    targets.size > 0 && `Where one object refers to another, give the other's ${ID}.`,
  ]
    .filter(Boolean)
    .join('\n');
}

function jsonOf(value: Json | undefined): string | undefined {
  return value === undefined ? undefined : stringifyJson(value);
}
