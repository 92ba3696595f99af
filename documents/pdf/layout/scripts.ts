import { lowered, raised, resolveMarks, struck } from '../../notation.ts';
import { type Run, runsOf } from '../geometry.ts';
import type { Upright } from './glyphs.ts';

/** A longer run is a line of smaller text. */
const LONGEST_SCRIPT = 12;

/** How a glyph stands to the text beside it, if it is off that text's line. */
export function scriptOf(glyph: Upright, base: Upright): typeof raised | undefined {
  const [rise, scale] = [(base.baseline - glyph.baseline) / base.size, glyph.size / base.size];
  if (scale < 0.4 || scale > 1.01 || rise > 0.75 || rise < -0.5) return undefined;
  if (rise > (scale < 0.9 ? 0.15 : 0.25)) return raised;
  return rise < (scale < 0.9 ? -0.07 : -0.25) ? lowered : undefined;
}

/** The text of a cell, with what is raised, lowered or struck out marked so. */
export function textOf(glyphs: Upright[]): string {
  const runs = runsOf(
    glyphs,
    (last, next) =>
      Math.abs(last.baseline - next.baseline) < last.size / 20 &&
      Math.abs(last.size - next.size) < last.size / 20 &&
      last.isStruck === next.isStruck,
  );
  let [text, base] = ['', undefined as Upright | undefined];
  for (const [at, run] of runs.entries()) {
    const [first] = run;
    const plain = plainTextOf(run);
    const next = runs[at + 1]?.[0];
    const before = runs[at - 1]?.at(-1)?.text ?? '';
    const script = run.length > LONGEST_SCRIPT ? undefined : scriptAmong(run, base, next);
    if (!script) base = first;
    const isMarked = script && !readsWellPlain(plain, before, first, next);
    const written = isMarked ? script(plain) : plain;
    text += (at > 0 && first.isSpaced ? ' ' : '') + (first.isStruck ? struck(written) : written);
  }
  return resolveMarks(text);
}

function scriptAmong([first]: Run<Upright>, base?: Upright, next?: Upright): typeof raised | undefined {
  const isSmallerThan = (other: Upright): boolean => first.size < 0.85 * other.size;
  if (base && (isSmallerThan(base) || !first.isSpaced)) return scriptOf(first, base);
  return next && isSmallerThan(next) && scriptOf(first, next) === raised ? raised : undefined;
}

/** A sign, or the mark of a note that brackets or spaces set off, cannot be taken for part of a word or a number. */
function readsWellPlain(script: string, before: string, first: Upright, next?: Upright): boolean {
  if (!/[\p{L}\d+−-]/u.test(script)) return true;
  if (/\d/.test(before) || /[\d/⁄]/.test(next?.text ?? '')) return false;
  return /^\(.*\)$/.test(script) || ((before === '' || first.isSpaced) && (!next || next.isSpaced));
}

export function plainTextOf(glyphs: Upright[]): string {
  let text = '';
  for (const glyph of glyphs) text += glyph.isSpaced && text !== '' ? ` ${glyph.text}` : glyph.text;
  return text;
}
