import { centreOf, runsOf } from '../geometry.ts';
import { NARROWEST_SPACE, type Upright } from './glyphs.ts';

const RIGHT_TO_LEFT = /[\u0590-\u065F\u066E-\u06EF\u06FA-\u08FF\uFB1D-\uFDCF\uFDF0-\uFDFF\uFE70-\uFEFC]/;
const BRACKETS = ['()', '[]', '{}', '«»'];

/**
 * What keeps its order in a line of kinds: Latin words with all between them, or a number with its signs.
 * The kinds are R, L, d for a digit, `.` for what joins digits, `%` for what clings to them, and n for the rest.
 */
const FORWARD_RUN = /(?:%*d+(?:\.d+)*%*)?L(?:[^R]*[Ld]%*)?|%*d+(?:\.d+)*%*/g;

export function isRightToLeft({ text }: { text: string }): boolean {
  return text >= '\u0590' && RIGHT_TO_LEFT.test(text);
}

export function isMostlyRightToLeft(glyphs: Upright[]): boolean {
  const count = glyphs.filter(isRightToLeft).length;
  return count > 0 && count * 2 >= glyphs.filter(({ text }) => /\p{L}/u.test(text)).length;
}

/** The glyphs of a line with Hebrew or Arabic in the order in which they are read, whatever order they were drawn in. */
export function inReadingOrder(glyphs: Upright[], isPageRightToLeft: boolean): Upright[] {
  const seen = withMarksJoined(glyphs).flatMap((glyph, at, all) => {
    const isParted = glyph.left - (all[at - 1]?.right ?? glyph.left) > NARROWEST_SPACE * glyph.size;
    return isParted ? [{ ...glyph, text: ' ' }, glyph] : glyph;
  });
  const kinds = seen.map(kindOf).join('');
  const isBackward = isPageRightToLeft || isMostlyRightToLeft(glyphs);
  const stretches = isBackward ? /.+/g : /R(?:[^L]*R)?/g;
  let read = seen;
  for (const { 0: stretch, index: start } of kinds.matchAll(stretches)) {
    const part = seen.slice(start, start + stretch.length);
    for (const { 0: run, index } of stretch.matchAll(FORWARD_RUN)) {
      part.splice(index, run.length, ...part.slice(index, index + run.length).reverse());
    }
    read = read.toSpliced(start, part.length, ...part.reverse());
  }
  return withBracketsFacing(read).flatMap((glyph, at) =>
    glyph.text === ' ' ? [] : { ...glyph, isSpaced: read[at - 1]?.text === ' ' },
  );
}

function kindOf(glyph: Upright): string {
  if (isRightToLeft(glyph)) return 'R';
  if (/\p{L}/u.test(glyph.text)) return 'L';
  if (/\p{Nd}/u.test(glyph.text)) return 'd';
  return /[-+.,:/٫٬]/.test(glyph.text) ? '.' : /[%٪#°\p{Sc}]/u.test(glyph.text) ? '%' : 'n';
}

/** From left to right, and each vowel sign with the letter that is nearest to it. */
function withMarksJoined(glyphs: Upright[]): Upright[] {
  const sorted = glyphs.toSorted((one, other) => centreOf(one) - centreOf(other)).map((glyph) => ({ ...glyph }));
  const isMark = ({ text }: Upright): boolean => /^\p{M}+$/u.test(text);
  const runs = runsOf(sorted, (last, next) => isMark(last) === isMark(next));
  return runs.flatMap((run, at) => {
    const [before, after] = [runs[at - 1]?.at(-1), runs[at + 1]?.[0]];
    if (!isMark(run[0]) || !(before || after)) return run;
    for (const mark of run) {
      const letter = after && (!before || centreOf(mark) >= after.left - mark.size / 20) ? after : before;
      if (letter) letter.text += mark.text;
    }
    return [];
  });
}

/** Files differ on whether a mirrored bracket is named by its shape or by its meaning, so its place decides. */
function withBracketsFacing(glyphs: Upright[]): Upright[] {
  const open = new Set<string>();
  return glyphs.map((glyph, at) => {
    const pair = BRACKETS.find((both) => both.includes(glyph.text));
    if (!pair) return glyph;
    const [before = ' ', after = ' '] = [glyphs[at - 1]?.text, glyphs[at + 1]?.text];
    const [mayOpen, mayClose] = [!/[ .,:;،]/.test(after), before !== ' '];
    const opens = mayOpen === mayClose ? !open.has(pair) : mayOpen;
    if (opens) open.add(pair);
    else open.delete(pair);
    return { ...glyph, text: pair.charAt(opens ? 0 : 1) };
  });
}
