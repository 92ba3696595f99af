import { isObject, type Json, pointerTo } from '../json/json.ts';
import { storableText } from '../json/storable.ts';

/** Problems go back to the model, so there are few and they are short. */
export const MAX_PROBLEMS = 20;
const MAX_PATH = 120;
const MAX_COMPLAINT = 280;
const MAX_QUOTE = 60;

export type Path = (string | number)[];

export interface Problem {
  path: Path;
  complaint: string;
}

/** Notes a problem at the place that a walk through a value has reached, or below it. */
export function report(walk: { path: Path; problems: Problem[] }, complaint: string, below: Path = []): void {
  if (walk.problems.length < MAX_PROBLEMS) walk.problems.push({ path: [...walk.path, ...below], complaint });
}

export function problemText({ path, complaint }: Problem): string {
  const pointer = path.reduce<string>(pointerTo, '') || '(root)';
  return `${clip(pointer, MAX_PATH)}: ${clip(complaint, MAX_COMPLAINT)}`;
}

/** Completes "got ...". */
export function quote(value: Json): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (isObject(value)) return 'an object';
  const text = clip(String(value), MAX_QUOTE);
  return typeof value === 'string' ? JSON.stringify(text) : text;
}

export function clip(text: string, length: number): string {
  return storableText(text.length > length ? `${text.slice(0, length - 1)}…` : text);
}
