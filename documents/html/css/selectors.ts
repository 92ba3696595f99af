import { compile } from 'css-select';
import { parse, type Selector, SelectorType } from 'css-what';
import { sumOf } from '../../../shared/lists.ts';
import { type Element, isElement, type Node } from '../../markup.ts';

export interface ParsedSelector {
  /** The id, class or tag that an element needs in order to match, or `*`. */
  key: string;
  /** The same for one of its ancestors. */
  outerKey: string;
  /** Such as `before`, or '' for the element itself. */
  pseudoElement: string;
  specificity: number;
  /** Throws if the selector is not understood. */
  matches(element: Element): boolean;
}

const POSITIONS = new WeakMap<Element, number>();
const WEIGHT = { id: 1 << 20, class: 1 << 10, tag: 1 };
/** Nobody has touched the page. */
const NEVER =
  'focus focus-within focus-visible target invalid indeterminate autofill fullscreen modal popover-open host';
const PSEUDOS = {
  ...Object.fromEntries(NEVER.split(' ').map((name) => [name, (_: Element) => false])),
  'nth-child': isNthChild,
  defined: '*',
  valid: ':input',
  open: '[open]',
  'placeholder-shown': '[placeholder]:is(:not([value]), [value=""])',
};

/** Throws for a list that is not well formed. */
export function parseSelectors(list: string, quirksMode: boolean): ParsedSelector[] {
  return parse(list).map((tokens) => {
    const pseudoElement = tokens.find((token) => token.type === SelectorType.PseudoElement)?.name ?? '';
    const own: Selector[] = tokens.map((token) =>
      token.type === SelectorType.PseudoElement ? { type: SelectorType.Universal, namespace: null } : token,
    );
    // Most of a large sheet is never tried, so it is compiled on demand.
    let test: ((element: Element) => boolean) | undefined;
    const matches = (element: Element): boolean => {
      test ??= compile<Node, Element>([own], { quirksMode, pseudos: PSEUDOS, relativeSelector: false });
      return test(element);
    };
    return { key: keyOf(own), outerKey: outerKeyOf(own), pseudoElement, specificity: specificityOf(own), matches };
  });
}

export function keysOf({ name, attribs }: Element): string[] {
  const classes = attribs.class?.match(/\S+/g)?.map((word) => `.${word}`) ?? [];
  return ['*', name, ...classes, ...(attribs.id ? [`#${attribs.id}`] : [])].map((key) => key.toLowerCase());
}

function keyOf(tokens: Selector[]): string {
  const isCombinator = ({ type }: Selector): boolean => /^(?:adjacent|child|descendant|sibling)$/.test(type);
  const keys = tokens.slice(tokens.findLastIndex(isCombinator) + 1).map(nameOf);
  const key = keys.find((name) => name[0] === '#') ?? keys.find((name) => name[0] === '.') ?? keys.find(Boolean);
  return key?.toLowerCase() ?? '*';
}

function outerKeyOf(tokens: Selector[]): string {
  const keys = tokens.flatMap(({ type }, at) =>
    /^(?:child|descendant)$/.test(type) ? keyOf(tokens.slice(0, at)) : [],
  );
  return keys.findLast((key) => /^[.#]/.test(key)) ?? keys.at(-1) ?? '*';
}

/** The library counts the siblings anew for each, which takes too long in a striped table. */
function isNthChild(element: Element, formula?: string | null): boolean {
  if (!POSITIONS.has(element)) {
    for (const [at, sibling] of (element.parent?.children.filter(isElement) ?? []).entries())
      POSITIONS.set(sibling, at + 1);
  }
  const plain = `${formula}`.toLowerCase().replace(/\s/g, '').replace('odd', '2n+1').replace('even', '2n');
  const [whole, sign, times, offset = 0] = /^(?:([-+]?)(\d*)n)?([-+]?\d+)?$/.exec(plain) ?? [];
  if (!whole) throw new Error(`${formula} is not understood`);
  const step = times === undefined ? 0 : Number(`${sign}${times || 1}`);
  const distance = (POSITIONS.get(element) ?? 1) - Number(offset);
  return step === 0 ? distance === 0 : distance % step === 0 && distance / step >= 0;
}

function nameOf(token: Selector): string {
  if (token.type === SelectorType.Tag) return token.name;
  // Only `.a` and `#a` follow the page's quirks. `[id=a]` does not.
  if (token.type !== SelectorType.Attribute || token.ignoreCase !== 'quirks') return '';
  return (token.name === 'id' ? '#' : '.') + token.value;
}

function specificityOf(tokens: Selector[]): number {
  return sumOf(tokens, weightOf);
}

function weightOf(token: Selector): number {
  if (token.type === SelectorType.Tag) return WEIGHT.tag;
  if (token.type === SelectorType.Attribute) return nameOf(token)[0] === '#' ? WEIGHT.id : WEIGHT.class;
  if (token.type !== SelectorType.Pseudo || token.name === 'where') return 0;
  return Array.isArray(token.data) ? Math.max(...token.data.map(specificityOf)) : WEIGHT.class;
}
