import { own } from '../../shared/json/json.ts';
import type { Element } from '../markup.ts';
import type { Style } from './css/style.ts';
import { isQuoted, split, unquoted } from './css/values.ts';

interface Counter {
  value: number;
  step: number;
  /** The element whose end is also the counter's. */
  scope: Element | undefined;
}

const ITEM = 'list-item';
const BULLETS = /^(?:disc|circle|square|none|disclosure-\w+|)$/;
const LATIN = 'abcdefghijklmnopqrstuvwxyz';
const ROMAN = { m: 1000, cm: 900, d: 500, cd: 400, c: 100, xc: 90, l: 50, xl: 40, x: 10, ix: 9, v: 5, iv: 4, i: 1 };
const QUOTES: Record<string, string> = { 'open-quote': '“', 'close-quote': '”' };

/** The numbers of lists and of CSS, as they stand while a page is walked in order. */
export class Counters {
  private readonly byName = new Map<string, Counter[]>();
  private readonly byScope = new Map<Element | undefined, Counter[][]>();

  /** @param onUnknownNumerals is told of a kind of numbering that is written in digits instead. */
  constructor(private readonly onUnknownNumerals: (element: Element) => void) {}

  /** @param element is left out for a pseudo-element. */
  enter(style: Style, parent: Element | undefined, element?: Element): void {
    if (element && /^(?:ol|ul|menu|dir)$/.test(element.name)) this.startList(element);
    for (const [name, value] of changes(style.get('counter-reset'), 0)) this.start(name, value, parent);
    if (element && style.get('display').includes(ITEM)) {
      const counter = this.innermost(ITEM, parent);
      counter.value = integer(element.attribs.value) ?? counter.value + counter.step;
    }
    for (const [name, step] of changes(style.get('counter-increment'), 1)) this.innermost(name, parent).value += step;
    for (const [name, value] of changes(style.get('counter-set'), 0)) this.innermost(name, parent).value = value;
  }

  leave(element: Element): void {
    for (const stack of this.byScope.get(element) ?? []) stack.pop();
    this.byScope.delete(element);
  }

  /** Such as `3.`, or '' for a bullet. */
  marker(style: Style, element: Element): string {
    const type = style.get('list-style-type');
    if (isQuoted(type)) return unquoted(type).trim();
    return BULLETS.test(type) ? '' : `${this.numeral(this.innermost(ITEM, element).value, type, element)}.`;
  }

  /** The text that a `content` property makes. */
  content(style: Style, element: Element): string {
    const shown = split(style.get('content'), /\//)[0] ?? '';
    const parts = shown.match(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[\w-]+(?:\((?:"[^"]*"|'[^']*'|[^)"'])*\))?/gs) ?? [];
    return parts.map((part) => this.partText(part, element)).join('');
  }

  private partText(part: string, element: Element): string {
    if (isQuoted(part)) return unquoted(part);
    const [, call, within = ''] = /^(\w+)\((.*)\)$/s.exec(part) ?? [];
    const [name = '', second, third] = split(within, /,/);
    if (call === 'attr') return element.attribs[name.toLowerCase()] ?? unquoted(second ?? '');
    const values = this.byName.get(name)?.map(({ value }) => value) ?? [];
    if (call === 'counter') return this.numeral(values.at(-1) ?? 0, second, element);
    if (call !== 'counters') return own(QUOTES, part) ?? '';
    return values.map((value) => this.numeral(value, third, element)).join(unquoted(second ?? ''));
  }

  private numeral(value: number, written: string | undefined, element: Element): string {
    const type = written ?? 'decimal';
    if (BULLETS.test(type)) return '';
    if (type === 'decimal-leading-zero') return `${value}`.padStart(2, '0');
    const [, height, script] = /^(lower|upper)-(alpha|latin|roman|greek)$/i.exec(type) ?? [];
    if (!script && type !== 'decimal') this.onUnknownNumerals(element);
    if (!script || value < 1 || value > 3999) return `${value}`;
    const text =
      script === 'roman' ? roman(value) : lettered(value, script === 'greek' ? 'αβγδεζηθικλμνξοπρστυφχψω' : LATIN);
    return height === 'upper' ? text.toUpperCase() : text;
  }

  private startList(list: Element): void {
    const step = 'reversed' in list.attribs ? -1 : 1;
    const items = list.children.filter((node) => 'name' in node && node.name === 'li');
    this.start(ITEM, (integer(list.attribs.start) ?? (step < 0 ? items.length : 1)) - step, list).step = step;
  }

  private innermost(name: string, scope: Element | undefined): Counter {
    return this.byName.get(name)?.at(-1) ?? this.start(name, 0, scope);
  }

  private start(name: string, value: number, scope: Element | undefined): Counter {
    const stack = this.byName.get(name) ?? [];
    this.byName.set(name, stack);
    const last = stack.at(-1);
    if (last && last.scope === scope) return Object.assign(last, { value });
    const counter = { value, step: 1, scope };
    stack.push(counter);
    this.byScope.set(scope, [...(this.byScope.get(scope) ?? []), stack]);
    return counter;
  }
}

function changes(list: string, usual: number): [name: string, value: number][] {
  if (list === '' || list === 'none') return [];
  return [...list.matchAll(/([a-z_][\w-]*)(?:\s+([-+]?\d+))?/gi)].map(([, name = '', value]) => [
    name,
    integer(value) ?? usual,
  ]);
}

function integer(text = ''): number | undefined {
  const value = Number.parseInt(text, 10);
  return Number.isNaN(value) ? undefined : value;
}

function roman(value: number): string {
  const [sign, worth] = Object.entries(ROMAN).find(([, amount]) => amount <= value) ?? [];
  return sign && worth ? sign + roman(value - worth) : '';
}

function lettered(value: number, letters: string): string {
  if (value === 0) return '';
  return lettered(Math.floor((value - 1) / letters.length), letters) + letters[(value - 1) % letters.length];
}
