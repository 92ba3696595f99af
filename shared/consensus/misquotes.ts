import type { Evidence } from '../evidence/evidence.ts';
import { lettersAndDigitsOf } from '../evidence/loose-text-index.ts';
import { bestOf } from '../lists.ts';
import { keySimilarity } from './similarity.ts';
import type { Group } from './slot.ts';
import { TEXT } from './spelling.ts';

const MISQUOTE = 0.8;
/** Digits, signs and symbols: a change in these makes another value. */
const FIGURES = /[\p{N}\p{Sc}<>≤≥±+%#¬↓.-]/gu;

/**
 * A text that the document lacks, and that is a few letters off a rival that the document has, is a slip in copying
 * that rival: `Thorwachter` for `Thorwächter`. It votes for what it was copied from.
 */
export function joinMisquotes(groups: Group[], evidence: Evidence): Group[] {
  const texts = groups.filter(({ key }) => key[0] === TEXT);
  if (texts.length < 2) return groups;
  const quotes = texts.filter(({ nodes }) => nodes.some(({ value }) => evidence.quotes(value)));
  const unquoted = texts.filter((group) => !quotes.includes(group));
  const joined = unquoted.filter((misquote) => {
    const sources = quotes.filter((quote) => isMisquoteOf(misquote, quote, evidence));
    const source = bestOf(sources, ({ key }) => keySimilarity(key, misquote.key));
    source?.nodes.push(...misquote.nodes);
    return source;
  });
  return groups.filter((group) => !joined.includes(group));
}

function isMisquoteOf(misquote: Group, quote: Group, evidence: Evidence): boolean {
  if (String(misquote.key.match(FIGURES)) !== String(quote.key.match(FIGURES))) return false;
  const [copy, source] = [lettersAndDigitsOf(misquote.key), lettersAndDigitsOf(quote.key)];
  if (copy === source) return true;
  // What is added at either end may be the whole point: `not`, `un`, `Jr`.
  if (copy.includes(source) || source.includes(copy)) return false;
  const standsElsewhere = misquote.nodes.some(({ value }) => evidence.find(value).match === 'respelled');
  return !standsElsewhere && keySimilarity(misquote.key, quote.key) >= MISQUOTE;
}
