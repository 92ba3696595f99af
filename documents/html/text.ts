import { localName } from '../markup.ts';
import { lowered, raised, struck } from '../notation.ts';
import { type Box, isBox } from './boxes.ts';
import { controlText, drawnTick } from './controls.ts';
import { BLOCK, PARAGRAPH } from './css/defaults.ts';
import { isInline } from './css/sight.ts';
import type { Style } from './css/style.ts';
import { CssTables } from './css-tables.ts';
import { APART, GAP, LINE, NEAR, withLineBreaks } from './edges.ts';
import { mathText } from './math.ts';
import { plays, type TextOf, tableText } from './tables.ts';
import type { Unread } from './unread.ts';

/** In pixels. */
const SPACE_WIDTH = 4;
/** Its brackets already set a note's mark apart. */
const NOTE_MARK = /^\s*(?:\[[^\]]*\]|\(\w{1,2}\))+\s*$/;

/** Within so many cells no more tables are looked for, since each takes twice as much of the stack as a plain box. */
const MOST_NESTED_CELLS = 50;

/** Writes boxes as text, with marks for their edges. */
export class TextWriter {
  private readonly texts = new Map<Box, string>();
  private nestedCells = 0;
  private readonly cellText: TextOf = (cell) => {
    this.nestedCells++;
    const text = this.textOf(cell);
    this.nestedCells--;
    return text;
  };
  private readonly cssTables = new CssTables(this.textOf.bind(this), this.cellText);

  constructor(private readonly unread: Unread) {}

  textOf(child: Box | string): string {
    if (!isBox(child)) return child;
    const text = this.texts.get(child) ?? this.framed(child, this.contentOf(child));
    this.texts.set(child, text);
    return text;
  }

  private contentOf(box: Box): string {
    const { name, element, style, isSeen } = box;
    if (name === 'br') return /^pre$/.test(style.get('white-space')) ? '\n' : LINE;
    if (name === 'img') return isSeen && element.attribs.alt?.trim() ? `[${element.attribs.alt.trim()}]` : '';
    if (localName(name) === 'math' && isSeen) {
      return mathText(element, (part) =>
        this.unread.note('a formula that is not understood', part, 'Its parts were read in a row'),
      );
    }
    const control = name.startsWith('::') ? undefined : controlText(element);
    if (control !== undefined) return isSeen ? APART + control + APART : '';
    box.children = box.children.map((child) => (isBox(child) ? child : runText(child, box)));
    let content = '';
    if (this.nestedCells > MOST_NESTED_CELLS) for (const child of box.children) content += this.textOf(child);
    else content = plays('table', box) ? tableText(box, this.cellText) : this.cssTables.contentOf(box);
    return isSeen && !name.startsWith('::') ? drawnTick(element) + content : content;
  }

  private framed(box: Box, content: string): string {
    const { name, style, marker } = box;
    if (name === 'rt') return content.trim() && `(${content.trim()})`;
    if ((name === 'li' && !plays('cell', box)) || marker) {
      const hasOwnMarker = box.children.some((child) => isBox(child) && child.name === '::before');
      const lead = marker || (hasOwnMarker && style.get('list-style-type') === 'none' ? '' : '-');
      const item = withLineBreaks(content)
        .replace(/^[\s\uFDD2\uFDD3]+/, '')
        .trimEnd();
      return LINE + (box.isSeen && lead ? `${lead} ` : '') + item + LINE;
    }
    const script = NOTE_MARK.test(content) ? undefined : scriptOf(box);
    if (script) return script(content);
    const [before, after] = [edgeOf(box, 'left'), edgeOf(box, 'right')];
    return before + content + after;
  }
}

function runText(text: string, { style, element }: Box): string {
  const spacing = style.get('white-space');
  const spaced = /^(?:pre-line|preserve-breaks)/.test(spacing)
    ? text.replace(/[^\S\n]+/g, ' ').replace(/ ?\n ?/g, '\n')
    : /^(?:pre|break-spaces)/.test(spacing)
      ? text.replace(/\r\n?/g, '\n')
      : text.replace(/\s+/g, ' ');
  const isVerbatim = spacing === 'pre' || element.name === 'pre';
  const plain = isVerbatim ? spaced : spaced.replace(/[\u00ad\u200b]/g, '').replaceAll('\u00a0', ' ');
  return style.isStruck ? struck(plain) : plain;
}

function scriptOf({ name, style, element }: Box): ((text: string) => string) | undefined {
  if (name === 'sup' || name === 'sub') return name === 'sup' ? raised : lowered;
  if (!isInline(style) && style.get('display') !== 'inline-block') return undefined;
  const align = style.get('vertical-align') || (name === 'tspan' ? element.attribs['baseline-shift'] : '');
  if (align === 'super' || align === 'sub') return align === 'super' ? raised : lowered;
  // Text of the same size is moved to line it up.
  if (!isInline(style) || style.fontSize >= (style.parent?.fontSize ?? 0) * 0.9) return undefined;
  const shift = style.get('position') === 'relative' ? -style.length('top') || style.length('bottom') : 0;
  const rise = /top/.test(align ?? '') ? style.fontSize : style.length('vertical-align') || shift;
  return Math.abs(rise) >= style.fontSize / 5 ? (rise > 0 ? raised : lowered) : undefined;
}

function edgeOf(box: Box, side: 'left' | 'right'): string {
  const { name, style, element } = box;
  if (element.namespace?.endsWith('/svg') && name !== 'svg' && name !== 'title') {
    const isMoved = side === 'left' && ['x', 'y', 'dy'].some((offset) => offset in element.attribs);
    return name === 'text' ? LINE : isMoved ? APART : '';
  }
  const isTablePart = /^(?:table|tr|td|th)$/.test(name);
  if (isInline(style) && !isTablePart) return gapOf(style, side);
  if (PARAGRAPH.test(name)) return GAP;
  if (BLOCK.test(name)) return LINE;
  return standsInLine(style) ? APART : LINE;
}

function gapOf(style: Style, side: string): string {
  const gaps = [`margin-${side}`, `padding-${side}`].map((property) =>
    style.get(property).includes('(') ? SPACE_WIDTH : style.length(property) || 0,
  );
  if (style.get('position') === 'relative') gaps.push(Math.abs(style.length('left') || 0));
  const gap = gaps.reduce((sum, own) => sum + own);
  return gap >= SPACE_WIDTH ? APART : gap > 0 ? NEAR : '';
}

function standsInLine(style: Style): boolean {
  const outer = style.container?.get('display') ?? '';
  if (outer.includes('flex')) return !style.container?.get('flex-direction').includes('column');
  return outer.includes('grid') || style.isOutOfFlow || /inline|table-cell/.test(style.get('display'));
}
