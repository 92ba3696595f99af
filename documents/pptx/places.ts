import { attribute, child, type Element } from '../markup.ts';

/** In EMU, of which a centimetre has 360,000. */
export interface Frame {
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface Placed {
  text: string;
  frame?: Frame;
  isTitle?: boolean;
}

/** Shapes whose tops are this close stand side by side. */
const SAME_HEIGHT = 100_000;

export function transformOf(shape: Element | undefined): Element | undefined {
  return child(child(shape, 'spPr') ?? child(shape, 'grpSpPr') ?? shape, 'xfrm');
}

export function frameOf(transform: Element | undefined, corner = 'off', size = 'ext'): Frame | undefined {
  const number = (name: string, key: string): number => Number(attribute(child(transform, name), key));
  const frame = {
    left: number(corner, 'x'),
    top: number(corner, 'y'),
    width: number(size, 'cx'),
    height: number(size, 'cy'),
  };
  return Object.values(frame).every(Number.isFinite) ? frame : undefined;
}

/** A group has coordinates of its own, which it stretches to its frame. */
export function outOfGroup(frame: Frame, group: Element): Frame {
  const [outer, inner] = [frameOf(transformOf(group)), frameOf(transformOf(group), 'chOff', 'chExt')];
  if (!outer || !inner) return frame;
  const [across, down] = [inner.width ? outer.width / inner.width : 1, inner.height ? outer.height / inner.height : 1];
  return {
    left: outer.left + (frame.left - inner.left) * across,
    top: outer.top + (frame.top - inner.top) * down,
    width: frame.width * across,
    height: frame.height * down,
  };
}

export function isOutside({ left, top, width, height }: Frame, slide: Frame): boolean {
  return left > slide.width || top > slide.height || left + width < 0 || top + height < 0;
}

/** The title, then from the top down and from the left, since a file lists shapes as they were drawn. */
export function inReadingOrder(shapes: Placed[]): string {
  const filled = shapes.filter(({ text }) => text.trim() !== '');
  const others = filled.filter(({ isTitle }) => !isTitle);
  const topOf = (shape: Placed | undefined): number => shape?.frame?.top ?? Number.MAX_SAFE_INTEGER;
  const bands = filled.filter(({ isTitle }) => isTitle).map((title) => [title]);
  let band: Placed[] = [];
  for (const shape of others.sort((one, other) => topOf(one) - topOf(other))) {
    if (!shape.frame || Math.abs(topOf(shape) - topOf(band[0])) > SAME_HEIGHT) {
      band = [];
      bands.push(band);
    }
    band.push(shape);
  }
  const texts = bands.map((members) => {
    const own = members.sort((one, other) => (one.frame?.left ?? 0) - (other.frame?.left ?? 0)).map(({ text }) => text);
    return own.join(own.some((text) => /\n|^\|/.test(text)) ? '\n\n' : '\t');
  });
  return texts.join('\n\n');
}
