import type { AtRule, Container } from 'postcss';
import parseCss from 'postcss-safe-parser';
import { type Element, isElement } from '../../markup.ts';
import { fitsScreen, isSupported } from './conditions.ts';
import { type Declaration, declaration } from './declarations.ts';
import { keysOf, type ParsedSelector, parseSelectors } from './selectors.ts';
import { split } from './values.ts';

export interface Rule extends ParsedSelector {
  declarations: Declaration[];
  /** Its layer's place among its siblings, at each depth. */
  layer: number[];
  order: number;
  doubt(): void;
}

export interface SheetListener {
  onImport(address: string): void;
  /** A rule that shows, hides or adds text was not understood. */
  onDoubt(): void;
}

interface Layer {
  path: number[];
  inner: Map<string | symbol, Layer>;
}

/** Nested rules can double a selector's length at each level. */
const LONGEST_SELECTOR = 2_000_000;
/** Each level reads the selectors of all the outer ones again. */
const MOST_LEVELS = 50;
/** What no layer holds comes after every layer. */
const UNLAYERED = Number.MAX_SAFE_INTEGER;

/** The rules of a page's style sheets that hold on a screen, filed by what an element needs to match them. */
export class Rules {
  private readonly byKey = new Map<string, Map<string, Rule[]>>();
  private readonly outerKeys = new Set<string>();
  private readonly keysWithin = new Map<Element, string[]>();
  private readonly layers: Layer = { path: [], inner: new Map() };
  private count = 0;

  constructor(private readonly quirksMode: boolean) {}

  add(css: string, listener: SheetListener): void {
    // With `map: false`, a comment that names a source map opens no file.
    const sheet = parseCss(css.replace(/<!--|-->|<!\[CDATA\[|\]\]>/g, ' '), { map: false });
    this.addBlock(sheet as Container, '', this.layers, listener);
  }

  matching(element: Element): Rule[] {
    if (this.count === 0) return [];
    const around = this.keysAround(element);
    const rules: Rule[] = [];
    for (const key of keysOf(element)) {
      const byOuterKey = this.byKey.get(key);
      for (const outerKey of byOuterKey ? around : []) {
        for (const rule of byOuterKey?.get(outerKey) ?? []) if (applies(rule, element)) rules.push(rule);
      }
    }
    return rules;
  }

  /** Those of its ancestors that some rule asks for. */
  private keysAround({ parent }: Element): string[] {
    if (!parent || !isElement(parent)) return ['*'];
    const keys = this.keysWithin.get(parent) ?? [
      ...new Set([...this.keysAround(parent), ...keysOf(parent).filter((key) => this.outerKeys.has(key))]),
    ];
    this.keysWithin.set(parent, keys);
    return keys;
  }

  private addBlock(block: Container, selector: string, layer: Layer, listener: SheetListener): void {
    if (levelOf(block) > MOST_LEVELS) {
      listener.onDoubt();
      return;
    }
    const nodes = block.nodes ?? [];
    const declarations = nodes.flatMap((node) =>
      node.type === 'decl' && !/[*_]$/.test(node.raws.before ?? '')
        ? declaration(node.prop, node.value, Boolean(node.important))
        : [],
    );
    if (selector && declarations.length > 0) this.addRule(selector, declarations, layer, listener);
    for (const node of nodes) {
      if (node.type === 'atrule') this.addAtRule(node, selector, layer, listener);
      if (node.type !== 'rule') continue;
      if (selector.length * node.selector.length > LONGEST_SELECTOR) listener.onDoubt();
      else this.addBlock(node, nested(node.selector, selector), layer, listener);
    }
  }

  private addAtRule(rule: AtRule, selector: string, layer: Layer, listener: SheetListener): void {
    const [name, { params }] = [rule.name.toLowerCase(), rule];
    if (name === 'import') {
      const [address = '', ...conditions] = split(params);
      const media = conditions.filter((part) => !/^(?:layer|supports)/.test(part));
      if (fitsScreen(media.join(' '))) listener.onImport(address);
    } else if (name === 'layer') {
      const named = params ? split(params, /,/).map((path) => path.split('.')) : [[Symbol()]];
      const layers = named.map((path) => innerLayer(layer, path.slice(0, MOST_LEVELS)));
      this.addBlock(rule, selector, layers.at(-1) ?? layer, listener);
    } else if (name === 'media' || name === 'supports') {
      if ((name === 'media' ? fitsScreen : isSupported)(params)) this.addBlock(rule, selector, layer, listener);
    } else if (name === 'container' || name === 'scope') {
      rule.walkDecls((node) => void (decidesText(node.prop) && listener.onDoubt()));
    }
  }

  private addRule(selector: string, declarations: Declaration[], { path }: Layer, listener: SheetListener): void {
    // A browser drops the rules that are for another one.
    if (/:-(?:moz|ms|o)-/.test(selector)) return;
    const doubt = (): void => {
      if (!selector.includes(':-webkit-') && declarations.some(({ property }) => decidesText(property)))
        listener.onDoubt();
    };
    try {
      for (const parsed of parseSelectors(selector, this.quirksMode)) {
        if (!/^(?:before|after|marker|)$/.test(parsed.pseudoElement)) continue;
        const byOuterKey = this.byKey.get(parsed.key) ?? new Map<string, Rule[]>();
        const rules = byOuterKey.get(parsed.outerKey) ?? [];
        this.byKey.set(parsed.key, byOuterKey.set(parsed.outerKey, rules));
        this.outerKeys.add(parsed.outerKey);
        rules.push({ ...parsed, declarations, layer: [...path, UNLAYERED], order: this.count++, doubt });
      }
    } catch {
      doubt();
    }
  }
}

/** The weaker first. Among important declarations, the layers count the other way round. */
export function byStrength(one: Rule, other: Rule, isImportant: boolean): number {
  const depth = one.layer.findIndex((place, at) => place !== other.layer[at]);
  const byLayer = (one.layer[depth] ?? 0) - (other.layer[depth] ?? 0);
  return (isImportant ? -byLayer : byLayer) || one.specificity - other.specificity || one.order - other.order;
}

function levelOf({ parent }: Container): number {
  return parent ? levelOf(parent as Container) + 1 : 0;
}

function applies(rule: Rule, element: Element): boolean {
  try {
    return rule.matches(element);
  } catch {
    rule.doubt();
    rule.matches = () => false;
    return false;
  }
}

function decidesText(property: string): boolean {
  return /^(?:display|visibility|content)$/.test(property);
}

function nested(list: string, outer: string): string {
  if (!outer) return list;
  const whole = (selector: string): string => (selector.includes('&') ? selector : `& ${selector}`);
  return split(list, /,/)
    .map((selector) => whole(selector).replaceAll('&', () => `:is(${outer})`))
    .join();
}

function innerLayer(outer: Layer, [name, ...rest]: (string | symbol)[]): Layer {
  if (name === undefined) return outer;
  const layer = outer.inner.get(name) ?? { path: [...outer.path, outer.inner.size], inner: new Map() };
  outer.inner.set(name, layer);
  return innerLayer(layer, rest);
}
