import type { Style } from './style.ts';
import { pixels, SCREEN, split } from './values.ts';

/** In pixels. A box that is moved less far may be centred, or hang in a margin. */
const FAR = 900;

/** Whether a box and all within it are kept from the eye, though it may take up room. */
export function isOutOfSight(style: Style, growsToFit = false): boolean {
  if (style.get('content-visibility') === 'hidden') return true;
  // It may fade or slide in.
  if (!/^(?:none|)$/.test(style.get('animation'))) return false;
  return style.length('opacity') === 0 || isClipped(style) || isOffScreen(style) || (!growsToFit && isCollapsed(style));
}

/** Whether its own text cannot be seen. That of a child may be. */
export function hasUnseenText(style: Style): boolean {
  return /hidden|collapse/.test(style.get('visibility')) || style.fontSize <= 1 || isTransparent(style);
}

export function isInline(style: Style): boolean {
  if (style.isOutOfFlow || /flex|grid/.test(style.container?.get('display') ?? '')) return false;
  return /^(?:inline|inline flow|contents|ruby.*|)$/.test(style.get('display'));
}

function isTransparent(style: Style): boolean {
  if (!/^(?:transparent|#\w{3}0|#\w{6}00|(?:rgb|hsl)a?\((?:(?:[^,]+,){3}|.*\/) *0\))$/.test(style.get('color')))
    return false;
  for (let outer: Style | undefined = style; outer; outer = outer.parent) {
    if (outer.get('background-clip') === 'text') return false;
  }
  // It is how the text of a scan is laid over its picture.
  return !style.isOutOfFlow;
}

function isClipped(style: Style): boolean {
  if (/^(?:inset\((?:[5-9]\d|100)%\)|circle\(0\w*\))$/.test(style.get('clip-path'))) return true;
  const sides = /^rect\((.*)\)$/.exec(style.get('clip'))?.[1];
  if (!sides || !/absolute|fixed/.test(style.get('position'))) return false;
  const [top = 0, right = 0, bottom = 0, left = 0] = split(sides, /[\s,]/).map((side) => pixels(side));
  return bottom - top <= 1 || right - left <= 1;
}

function isOffScreen(style: Style): boolean {
  const moved = /translate[xy]?\((-[^,)]+)/.exec(style.get('transform'))?.[1];
  const offsets = ['margin-left', ...(isInline(style) ? [] : ['text-indent'])];
  if (/absolute|fixed|relative/.test(style.get('position'))) {
    if (style.length('right') > 3 * SCREEN.width || style.length('left') > 7 * SCREEN.width) return true;
    offsets.push('left', 'top');
  }
  const lengths = [moved, ...offsets.map((property) => style.get(property))];
  // A percentage is of a box whose size is not known.
  return lengths.some((length) => pixels(length, style.fontSize, 100) < -FAR);
}

function isCollapsed(style: Style): boolean {
  if (isInline(style)) return false;
  if (/scale[xy]?\(0[,)]/.test(style.get('transform')) || style.get('scale') === '0') return true;
  const isNil = (side: string): boolean =>
    (style.length(side) <= 1 || style.length(`max-${side}`) <= 1) && !(style.length(`min-${side}`) > 1);
  const clips = (axis: string): boolean => /hidden|clip|auto|scroll/.test(style.get(`overflow-${axis}`));
  const isPadded = style.length('padding-top') > 1 || style.length('padding-bottom') > 1;
  // A flexible box grows from a width of nothing.
  const mayGrow = /flex/.test(style.container?.get('display') ?? '') && style.length('width') === 0;
  return (clips('x') && isNil('width') && !mayGrow) || (clips('y') && isNil('height') && !isPadded);
}
