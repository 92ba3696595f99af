import { lowered, raised, resolveMarks, struck } from '../../notation.ts';
import { lastOf, type Run, runsOf } from '../geometry.ts';
import { NARROWEST_SPACE, type Upright } from './glyphs.ts';

/** A longer run is a line of smaller text. */
const LONGEST_SCRIPT = { joined: 12, apart: 4 };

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
  let [text, base, wasMarked] = ['', undefined as Upright | undefined, false];
  for (const [at, run] of runs.entries()) {
    const [[first], before, next] = [run, runs[at - 1]?.at(-1), runs[at + 1]?.[0]];
    const plain = plainTextOf(run);
    const isShort = run.length <= LONGEST_SCRIPT[before && !isParted(before, first) ? 'joined' : 'apart'];
    const script = isShort ? scriptAmong(first, before, base, next) : undefined;
    const mark = script && !readsWellPlain(plain, run, before, next) ? script : undefined;
    // A change of baseline passes for a line break, so beside a script only a gap is a space.
    const isSpaced =
      before &&
      (mark || wasMarked ? isParted(before, first) : first.isSpaced || (!script && isOtherLine(first, before, base)));
    const written = mark ? mark(plain) : plain;
    text += (isSpaced ? ' ' : '') + (first.isStruck ? struck(written) : written);
    [base, wasMarked] = [script ? base : first, mark !== undefined];
  }
  return resolveMarks(text);
}

function isParted(before: Upright, next: Upright): boolean {
  return next.isSpaced && Math.abs(next.left - before.right) > NARROWEST_SPACE * Math.max(before.size, next.size);
}

function isOtherLine(glyph: Upright, before: Upright, base?: Upright): boolean {
  const isOff = base?.size === glyph.size && Math.abs(glyph.baseline - base.baseline) > glyph.size / 4;
  return isOff && /[\p{L}\d]{2}/u.test(before.text + glyph.text);
}

function scriptAmong(first: Upright, before?: Upright, base?: Upright, next?: Upright): typeof raised | undefined {
  const isSmallerThan = (other: Upright): boolean => first.size < 0.87 * other.size;
  if (base && before && (isSmallerThan(base) || !isParted(before, first))) return scriptOf(first, base);
  return next && isSmallerThan(next) && scriptOf(first, next) === raised ? raised : undefined;
}

/** A sign, or the mark of a note that brackets or spaces set off, cannot be taken for part of a word or a number. */
function readsWellPlain(script: string, run: Run<Upright>, before?: Upright, next?: Upright): boolean {
  const [isApart, isBracketed] = [!before || isParted(before, run[0]), /^\(.*\)$/.test(script)];
  if (!/[\p{L}\d+−-]/u.test(script) || (isApart && isBracketed)) return true;
  if (/\d/.test(before?.text ?? '') || /[\d/⁄]/.test(next?.text ?? '')) return false;
  return isBracketed || (isApart && (!next || isParted(lastOf(run), next)));
}

export function plainTextOf(glyphs: Upright[]): string {
  let text = '';
  for (const glyph of glyphs) text += glyph.isSpaced && text !== '' ? ` ${glyph.text}` : glyph.text;
  return text;
}
