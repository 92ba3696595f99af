import { type Element, isElement, type Node } from '../markup.ts';
import { UNKNOWN_SIGN } from '../omissions.ts';
import { shownIn } from '../symbol-fonts.ts';
import { isTickBox } from './controls.ts';
import { Counters } from './counters.ts';
import { defaultStyle, isNeverShown } from './css/defaults.ts';
import type { Rule, Rules } from './css/rules.ts';
import { hasUnseenText, isOutOfSight } from './css/sight.ts';
import { Style } from './css/style.ts';
import { split, unquoted } from './css/values.ts';
import type { Page } from './parse.ts';
import type { Unread } from './unread.ts';

/** An element that is displayed, or what a style adds before or after its content. */
export interface Box {
  /** Its tag, or such as `::before`. One that is out of sight has no content, and only holds its place. */
  name: string;
  element: Element;
  style: Style;
  children: (Box | string)[];
  isSeen: boolean;
  /** A list item's number. */
  marker?: string;
}

/** Their children are not shown as text, or are read from the markup. */
const HAS_NO_FLOW = /^(?:iframe|select|video|audio|math|img|input|br|metadata|defs|symbol|clipPath|mask|pattern)$/;
/** A page that hides itself whole waits for a script to show it. */
const WHOLE_PAGE = /^(?:html|head|body|title)$/;

export function isBox(child: Box | string): child is Box {
  return typeof child !== 'string';
}

/** The children that take up room. */
export function itemsOf({ children }: Box): (Box | string)[] {
  return children.flatMap((child) => {
    if (!isBox(child)) return child.trim() === '' ? [] : child;
    if (child.name.startsWith('::') && child.children.join('').trim() === '') return [];
    return child.style.get('display') === 'contents' ? itemsOf(child) : child;
  });
}

/** Applies a page's styles, and keeps what is displayed. */
export class BoxBuilder {
  private readonly counters: Counters;

  constructor(
    private readonly page: Page,
    private readonly rules: Rules,
    private readonly unread: Unread,
  ) {
    this.counters = new Counters((element) =>
      unread.note('a list in numerals that are not known', element, 'Digits stand for them'),
    );
  }

  build(): Box[] {
    return this.boxesOf(this.page.nodes, new Style(), undefined, true).filter(isBox);
  }

  private boxesOf(nodes: Node[], style: Style, parent: Element | undefined, isSeen: boolean): Box['children'] {
    const boxes: Box['children'] = [];
    for (const node of nodes) {
      const box = isElement(node)
        ? this.boxOf(node, style, parent, isSeen)
        : node.type === 'text' && isSeen && shownText(node.data, style);
      if (box) boxes.push(box);
    }
    return boxes;
  }

  private boxOf(element: Element, outer: Style, parent: Element | undefined, isInSight: boolean): Box | undefined {
    if (isNeverShown(element)) return undefined;
    const { name, attribs } = element;
    // Pages hide a checkbox in order to draw a prettier one, which has no text.
    const rules = isTickBox(element) ? [] : this.rules.matching(element);
    const own = rules.filter(({ pseudoElement }) => pseudoElement === '');
    const isWholePage = WHOLE_PAGE.test(name);
    const inline = isWholePage ? `${attribs.style ?? ''};visibility:visible!important` : attribs.style;
    const style = outer.within(defaultStyle(element, this.page.quirksMode), own, inline);
    if (style.get('display') === 'none' && !isWholePage) return undefined;
    // A cell grows to hold its text.
    const isSeen = isInSight && (isWholePage || !isOutOfSight(style, /^(?:table|tbody|tr|td|th)$/.test(name)));
    const box: Box = {
      name,
      element,
      style,
      children: [],
      isSeen: isSeen && !/hidden|collapse/.test(style.get('visibility')),
    };
    this.counters.enter(style, parent, element);
    if (style.get('display').includes('list-item')) {
      box.marker =
        this.generated(box, 'marker', rules)[0]?.children.join('').trim() ?? this.counters.marker(style, element);
    }
    const before = this.generated(box, 'before', rules);
    const content = HAS_NO_FLOW.test(name) ? [] : this.boxesOf(element.children, style, element, isSeen);
    box.children = [...before, ...content, ...this.generated(box, 'after', rules)];
    this.counters.leave(element);
    if (box.isSeen) this.unread.checkShown(element, style);
    return box;
  }

  private generated({ element, style: outer, isSeen }: Box, pseudo: string, all: Rule[]): Box[] {
    const rules = all.filter(({ pseudoElement }) => pseudoElement === pseudo);
    if (rules.length === 0) return [];
    const style = outer.within('', rules);
    if (/^(?:none|normal|)$/.test(style.get('content')) || style.get('display') === 'none') return [];
    this.counters.enter(style, element);
    const text = isSeen && !isOutOfSight(style) ? shownText(this.counters.content(style, element), style) : '';
    if (UNKNOWN_SIGN.test(text)) this.unread.note('an icon that a font draws', element);
    else if (text !== '' || !style.isOutOfFlow)
      return [{ name: `::${pseudo}`, element, style, children: [text], isSeen }];
    return [];
  }
}

function shownText(text: string, style: Style): string {
  // Unseen text leaves a gap, unless it has no size.
  if (hasUnseenText(style)) return style.fontSize > 1 || /\s/.test(text) ? ' ' : '';
  const family = style.get('font-family');
  const plain = text.replace(/[\uFDD0-\uFDEF]/g, '');
  return /symbol|dings/.test(family)
    ? shownIn(unquoted(split(family, /,/)[0] ?? ''), plain.replaceAll('\u00a0', ' '))
    : plain;
}
