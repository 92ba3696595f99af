import { byLevel, centreOf, lastOf, type Run, runsOf } from '../geometry.ts';
import type { Upright } from './glyphs.ts';

const ACCENTS = new Map(
  [...'`´ˆ˜¯˘˙¨˚˝ˇ¸˛'].map((sign, at) => [
    sign,
    '\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030A\u030B\u030C\u0327\u0328'[at],
  ]),
);
const BLANK = new Set('_.…＿');
/** A blank of no more underscores is part of a word, as in a date. */
const LONGEST_PART = 4;
/** How many times larger than the text under it a stamp is. */
const STAMP_SIZE = 1.6;

/** Parts the body from watermarks and stamps: large text that lies over it, or amid its rows. */
export function bodyAndStamps(glyphs: Upright[]): Upright[][] {
  const smallest = glyphs.reduce((least, { size }) => Math.min(least, size), Number.POSITIVE_INFINITY);
  if (glyphs.every(({ size }) => size < smallest * STAMP_SIZE)) return [glyphs];
  const runs = runsOf(glyphs, (last, next) => last.size === next.size && follows(last, next, 1));
  const at = byLevel(runs, ([first]) => first.middle);
  const isStamp = (run: Run<Upright>): boolean => {
    const [{ size, baseline, left, isFaint }, { right }] = [run[0], lastOf(run)];
    if (size < smallest * STAMP_SIZE) return false;
    const level = at(baseline - 0.7 * size, baseline).filter(([other]) => other.size * STAMP_SIZE <= size);
    const under = level.flat().filter((glyph) => centreOf(glyph) > left && centreOf(glyph) < right);
    if (under.filter(({ text }) => !BLANK.has(text)).length > 1) return true;
    const beside = level.filter(([other]) => other.size * 2.5 <= size);
    const isAmid = beside.some(([other]) => other.left < left) && beside.some(([other]) => other.left > right);
    return isFaint ? beside.length > 0 : isAmid && beside.length > 3;
  };
  const stamps = new Set(runs.filter(isStamp));
  return stamps.size === 0 ? [glyphs] : [runs.filter((run) => !stamps.has(run)).flat(), [...stamps].flat()];
}

/** @param reach the widest gap, in sizes of the font. */
function follows(last: Upright, next: Upright, reach: number): boolean {
  const isLevel = Math.abs(last.baseline - next.baseline) < last.size / 8;
  return isLevel && next.left >= last.left && next.left - last.right < reach * last.size;
}

/** Joins each accent that was drawn on its own with the letter under it. */
export function withAccentsJoined(glyphs: Upright[]): Upright[] {
  const at = byLevel(glyphs, ({ baseline }) => baseline);
  return glyphs.filter((glyph, index) => {
    const accent = ACCENTS.get(glyph.text);
    if (!accent) return true;
    const letter = at(glyph.baseline - glyph.size / 3, glyph.baseline + glyph.size / 2).find(
      ({ text, left, right }) => left < centreOf(glyph) && centreOf(glyph) < right && /^[^\P{L}\p{Lm}]/u.test(text),
    );
    if (!letter) return true;
    letter.text = (letter.text.replace('ı', 'i') + accent).normalize();
    const next = glyphs[index + 1];
    if (next === letter) letter.isSpaced = glyph.isSpaced;
    else if (next && follows(letter, next, 0.1)) next.isSpaced = false;
    return false;
  });
}

/** Puts what was typed over a line of underscores or dots in the place of that line. */
export function withBlanksFilled(glyphs: Upright[]): Upright[] {
  if (!glyphs.some(({ text }, at) => text === glyphs[at + 1]?.text && BLANK.has(text))) return glyphs;
  const blanks = runsOf(glyphs, (last, next) => last.text === next.text && follows(last, next, 0.4)).filter(
    (run) => BLANK.has(run[0].text) && run.length >= (run[0].text === '.' ? 4 : 2),
  );

  const inBlanks = new Set(blanks.flat());
  const at = byLevel(blanks, ([first]) => first.baseline);
  const typed = new Map<Run<Upright>, Upright[]>();
  let previous: { glyph: Upright; blank: Run<Upright> } | undefined;
  for (const glyph of glyphs.filter((one) => !inBlanks.has(one))) {
    const under = at(glyph.baseline - 0.45 * glyph.size, glyph.baseline + 0.75 * glyph.size).find(
      (run) => run[0].left < centreOf(glyph) && centreOf(glyph) < lastOf(run).right,
    );
    // What is typed may run past the end of its blank.
    const blank = under ?? (previous && follows(previous.glyph, glyph, 0.4) ? previous.blank : undefined);
    previous = blank && { glyph, blank };
    if (blank && !typed.get(blank)?.push(glyph)) typed.set(blank, [glyph]);
  }
  const gone = new Set([...typed].flat(2));
  const fillings = new Map([...typed].map(([blank, filling]) => [blank[0], fitted(filling, blank)]));
  return glyphs.flatMap((glyph, index) => {
    const isAfterBlank = gone.has(glyphs[index - 1] as Upright) && /[\p{L}\d]/u.test(glyph.text);
    return fillings.get(glyph) ?? (gone.has(glyph) ? [] : isAfterBlank ? { ...glyph, isSpaced: true } : glyph);
  });
}

/** Spread over the blank, so that it joins the words on either side. */
function fitted(typed: Upright[], blank: Run<Upright>): Upright[] {
  const [{ left, middle, baseline, height, size, isSpaced }] = blank;
  const step = (lastOf(blank).right - left) / typed.length;
  return typed.map((glyph, at) => {
    const before = typed[at - 1];
    const place = { left: left + at * step, right: left + (at + 1) * step, middle, baseline, height, size };
    const isParted = before ? glyph.isSpaced || !follows(before, glyph, 1) : isSpaced || blank.length > LONGEST_PART;
    return { ...glyph, ...place, isSpaced: isParted };
  });
}
