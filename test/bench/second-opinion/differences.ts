import { readingsOf } from '../../../shared/consensus/amounts.ts';
import { foldCase, normalize } from '../../../shared/consensus/characters.ts';
import { datesIn } from '../../../shared/consensus/dates.ts';

/** What tercet adds of its own: markers, notes' numbers, descriptions of pictures. */
const MARKERS = /\[(?:Sheet:|File:|Page |Slide |Image:|Text box|merged with|\^)[^\]\n]*\]/g;
const TOKEN = /\d+(?:[.,]\d+)*|\p{Lo}|[\p{Lu}\p{Ll}\p{M}]+/gu;

function tokensOf(text) {
  return new Set(foldCase(normalize(text)).match(TOKEN));
}

function valuesOf(token) {
  return /^\d/.test(token) ? Object.values(readingsOf(token)).filter(Boolean).map(Number) : [];
}

/** A spreadsheet shows 0.31 for 0.3079. */
function isRounding(shown, exact) {
  const decimals = /[.,](\d+)$/.exec(shown)?.[1].length ?? 0;
  return valuesOf(shown).some((value) =>
    valuesOf(exact).some(
      (other) =>
        Math.abs(value - other) <= 0.5 * 10 ** -(Number.isInteger(value) && decimals === 3 ? 0 : decimals) + 1e-9,
    ),
  );
}

/** Dates that both have are taken out, since each writes them in its own way. */
function withoutCommonDates(text, other) {
  const theirs = new Set([...datesIn(other)].map(({ date }) => date));
  const characters = text.split('');
  for (const { date, start, end } of datesIn(text)) if (theirs.has(date)) characters.fill(' ', start, end);
  return characters.join('');
}

/**
 * The distinct numbers and words that a viewer shows and tercet lacks, and the other way round. A word counts as there when
 * only a line break or a hyphen parts it. Numbers must be whole, so that `10^5` read as `105` is found, unless the viewer
 * glues a raised figure on itself.
 */
export function differencesOf(ours, theirs, { rounds = false } = {}) {
  const own = ours.replace(MARKERS, ' ');
  const [a, b] = rounds ? [withoutCommonDates(own, theirs), withoutCommonDates(theirs, own)] : [own, theirs];
  const [read, flat, shown] = [tokensOf(a), tokensOf(a.replace(/[\^_]|~~/g, '')), tokensOf(b)];
  const letters = (text) => foldCase(normalize(text)).replace(/[^\p{L}\p{M}]/gu, '');
  const [readLetters, shownLetters] = [letters(a), letters(b)];
  const scripted = tokensOf(a.match(/\S*[\^_]\S*/g)?.join(' ') ?? '');
  const isNumber = (token) => /^\d/.test(token);
  const missing = [...shown].filter(
    (token) => !read.has(token) && !flat.has(token) && (isNumber(token) || !readLetters.includes(token)),
  );
  const extra = [...read].filter(
    (token) => !shown.has(token) && (isNumber(token) ? !scripted.has(token) : !shownLetters.includes(token)),
  );
  return {
    tokens: shown.size,
    missing: missing.filter((token) => !(rounds && [...read].some((exact) => isRounding(token, exact)))),
    extra: extra.filter((token) => !(rounds && [...shown].some((rounded) => isRounding(rounded, token)))),
  };
}
