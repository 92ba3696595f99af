import { distance } from 'fastest-levenshtein';

/** A sentence to append to an error, with its leading space, or nothing when no known word is close. */
export function didYouMean(word: string, known: string[]): string {
  const typed = word.toLowerCase();
  const tolerance = Math.ceil(typed.length / 3);
  const [best] = known
    .map((name) => ({ name, edits: distance(typed, name.toLowerCase()) }))
    .filter(({ name, edits }) => edits <= tolerance || (typed.length >= 3 && name.toLowerCase().startsWith(typed)))
    .filter(({ name, edits }) => edits < Math.max(name.length, typed.length))
    .sort((a, b) => a.edits - b.edits);
  return best ? ` Did you mean "${best.name}"?` : '';
}

/** As `didYouMean`, but when no known word is close, a sentence that lists them all. */
export function hintFor(word: string, known: string[], lead = 'It has'): string {
  return didYouMean(word, known) || ` ${lead}: ${known.join(', ') || 'none'}.`;
}
