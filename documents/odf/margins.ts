import { attribute, type Element, isElement, localName } from '../markup.ts';

/** The headers or the footers that a page style shows. */
export function marginsOf(page: Element | undefined, side: 'header' | 'footer'): Element[] {
  return (page?.children ?? [])
    .filter(isElement)
    .filter((margin) => localName(margin.name).startsWith(side) && attribute(margin, 'display') !== 'false');
}
