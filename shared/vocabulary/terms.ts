import { isObject, type Json, own, pointerTo } from '../json/json.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import type { AskingStep } from '../pipeline/steps.ts';
import { Lexicon } from './lexicon.ts';
import type { Binding, Decision } from './vocabulary.ts';

const MOST_NAMED = 30;

type Rewrite = (word: string, pointer: string) => string | undefined;

/** A word that was taken for the term that it is near to. */
export type Typo = { vocabulary: string; word: string; term: string };

/** A model's typo is harmless. One that the document has too may be a word of its own, as "Gravel" is beside "Travel". */
export function typoWarnings(typos: Typo[], text: string): string[] {
  const lower = typos.length > 0 ? text.toLowerCase() : '';
  return typos
    .filter(({ word }) => lower.includes(word.toLowerCase()))
    .map(
      ({ vocabulary, word, term }) =>
        `"${word}" was taken for "${term}" of the vocabulary ${vocabulary}. Make it an alias if that is right, or a term if not.`,
    );
}

/** Holds a step's bound fields to their vocabularies. */
export class Terms {
  private readonly bindings: (Binding & { lexicon: Lexicon })[];

  constructor({ vocabularies, decisions = [] }: Pipeline, { bindings }: AskingStep) {
    this.bindings = bindings.flatMap((binding) => {
      const vocabulary = own(vocabularies, binding.vocabulary);
      const decided = decisions.filter((decision) => decision.vocabulary === binding.vocabulary);
      return vocabulary ? [{ ...binding, lexicon: new Lexicon(vocabulary, decided) }] : [];
    });
  }

  /** An answer with each known word as its term, and without the words that are refused. */
  normalise(answer: Json): { value: Json; refused: string[]; typos: Typo[] } {
    const refused: string[] = [];
    const typos: Typo[] = [];
    const value = this.bindings.reduce((normalised, { keys, vocabulary, lexicon }) => {
      const rewrite: Rewrite = (word, pointer) => {
        const meaning = lexicon.lookUp(word);
        if ('term' in meaning) {
          if (meaning.isTypo) typos.push({ vocabulary, word, term: meaning.term });
          return meaning.term;
        }
        if (lexicon.policy !== 'refuse' && !meaning.isRejected) return word;
        refused.push(`${pointer}: ${notOneOf(word, meaning.rivals.length > 0 ? meaning.rivals : lexicon.terms)}`);
        return undefined;
      };
      return rewriteAt(normalised, keys, '', rewrite) ?? null;
    }, answer);
    return { value, refused, typos };
  }

  /** The words that a record may not hold. A person's words are never rewritten, so a near miss is among them. */
  refusedIn(record: Json): { pointer: string; message: string }[] {
    const refused: { pointer: string; message: string }[] = [];
    for (const { keys, lexicon } of this.bindings) {
      rewriteAt(record, keys, '', (word, pointer) => {
        const meaning = lexicon.lookUp(word);
        const isRefused =
          'term' in meaning
            ? lexicon.policy === 'refuse' && meaning.term !== word
            : lexicon.policy === 'refuse' || meaning.isRejected;
        if (isRefused)
          refused.push({ pointer, message: notOneOf(word, 'term' in meaning ? [meaning.term] : lexicon.terms) });
        return word;
      });
    }
    return refused;
  }

  /** The words of a voted record that are in no vocabulary. An ambiguous one is queued under any policy. */
  newIn(record: Json): Decision[] {
    const found = new Map<string, Decision>();
    for (const { keys, vocabulary, lexicon } of this.bindings) {
      rewriteAt(record, keys, '', (term) => {
        const meaning = lexicon.lookUp(term);
        if ('term' in meaning) return term;
        const status = lexicon.policy === 'accept' && meaning.rivals.length === 0 ? 'accepted' : 'queued';
        found.set(`${vocabulary} ${term}`, { vocabulary, term, status, target: null });
        return term;
      });
    }
    return [...found.values()];
  }
}

function notOneOf(word: string, terms: string[]): string {
  return `${JSON.stringify(word)} is not one of: ${terms.slice(0, MOST_NAMED).join(', ')}`;
}

/** Goes through lists, and through the numbered objects that stand for lists in a level's patch. */
function rewriteAt(value: Json, keys: string[], pointer: string, rewrite: Rewrite): Json | undefined {
  if (typeof value === 'string') return keys.length === 0 && value.trim() ? rewrite(value, pointer) : value;
  if (Array.isArray(value)) {
    return value
      .map((item, index) => rewriteAt(item, keys, pointerTo(pointer, index), rewrite))
      .filter((item) => item !== undefined);
  }
  if (!isObject(value)) return value;
  const entries = Object.entries(value).map(([key, child]) => {
    const rest = key === keys[0] ? keys.slice(1) : /^\d+$/.test(key) ? keys : undefined;
    return [key, rest ? rewriteAt(child, rest, pointerTo(pointer, key), rewrite) : child];
  });
  return Object.fromEntries(entries.filter(([, child]) => child !== undefined));
}
