import { box as boxSign } from '../notation.ts';
import { glyphsIn } from './annotations.ts';
import type { Shape } from './drawing.ts';
import { type Box, byLevel, heightOf, holds, holdsCentre, middleOf, overlap, widthOf } from './geometry.ts';
import type { Glyph } from './layout/glyphs.ts';

/** In points. */
const SIDE = { least: 6, most: 20 };
const TICK = /^[xX×✓✔✗✘✕✖]$/;

/**
 * Adds the check boxes that are only drawn: small squares and rings that stand alone beside a label.
 * A page where none is ticked is left as it is, since its squares may be bullets or a legend.
 */
export function withDrawnBoxes(glyphs: Glyph[], shapes: Shape[], turn: number): Glyph[] {
  const small = shapes.filter(
    ({ kind, box }) => kind === 'path' && Math.max(widthOf(box), heightOf(box)) <= SIDE.most * 1.3,
  );
  const shapesAt = byLevel(small, ({ box }) => middleOf(box));
  const glyphsAt = byLevel(glyphs, ({ box }) => middleOf(box));
  const found = small.filter(isFrame).flatMap((frame) => {
    const { box } = frame;
    const [level, others] = [glyphsAt(box.top, box.bottom), shapesAt(box.top, box.bottom)];
    const near = others.filter((other) => other !== frame && overlap(widened(box, 1), other.box));
    const inner = near.filter((other) => holdsCentre(box, other.box));
    const written = level.filter((glyph) => holdsCentre(box, glyph.box));
    const isOutermost = !inner.some(
      (other) => isFrame(other) && other.order < frame.order && holds(other.box, box, 1.5),
    );
    const hasLabel = level.some(
      (glyph) => /\p{L}/u.test(glyph.text) && !written.includes(glyph) && overlap(widened(box, 15), glyph.box),
    );
    const isAlone = inner.length === near.length && inner.length <= 3 && written.every(({ text }) => TICK.test(text));
    if (!isOutermost || !hasLabel || !isAlone) return [];
    const isTicked = written.length > 0 || inner.some((other) => isTick(other, frame));
    const isOutlined = [frame, ...inner].some(({ isStroked }) => isStroked);
    return isOutlined && (isTicked || (frame.fill?.lightness ?? 1) > 0.85) ? [{ box, isTicked, written }] : [];
  });
  if (!found.some(({ isTicked }) => isTicked)) return glyphs;
  const ticks = new Set(found.flatMap(({ written }) => written));
  const signs = found.flatMap(({ box, isTicked }) => glyphsIn(box, boxSign(isTicked), turn));
  return [...glyphs.filter((glyph) => !ticks.has(glyph)), ...signs];
}

function widened(box: Box, by: number): Box {
  return { ...box, left: box.left - by, right: box.right + by };
}

/** A rectangle has five points, and a ring or a rounded square has more than ten. */
function isFrame({ box, segments }: Shape): boolean {
  const side = widthOf(box);
  const isClosed = segments === 5 || (segments > 10 && segments < 120);
  return isClosed && side >= SIDE.least && side <= SIDE.most && Math.abs(side - heightOf(box)) < side / 8;
}

/** A few slanted strokes, or a dark spot. */
function isTick({ box, segments, isStroked, fill, order }: Shape, frame: Shape): boolean {
  if (order < frame.order || Math.min(widthOf(box), heightOf(box)) < widthOf(frame.box) / 3) return false;
  if (isStroked && segments <= 4) return true;
  return fill !== undefined && fill.lightness < 0.6 && widthOf(box) < 0.85 * widthOf(frame.box);
}
