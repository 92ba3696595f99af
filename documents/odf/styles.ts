import { marked } from '../docx/runs.ts';
import { attribute, child, type Element, isElement, localName, type Node, outermost } from '../markup.ts';
import { shownIn } from '../symbol-fonts.ts';

const LONGEST_CHAIN = 50;

/** What styles do to the meaning of a text. A key is missing where a style leaves it to the text around. */
export interface Look {
  isHidden?: boolean;
  isStruck?: boolean;
  isWhite?: boolean;
  hasBackdrop?: boolean;
  shift?: number;
  font?: string;
}

/** The styles of an OpenDocument file, by their family and name. Those added later take the place of earlier ones. */
export class Styles {
  private readonly known = new Map<string, Element>();
  private readonly looks = new Map<string, Look>();

  add(nodes: Node[]): void {
    const lists = outermost(nodes, 'font-face-decls', 'styles', 'automatic-styles', 'master-styles');
    for (const style of lists.flatMap(({ children }) => children.filter(isElement))) {
      const kind = localName(style.name);
      const family = kind === 'style' ? attribute(style, 'family') : style.name.startsWith('number:') ? 'data' : kind;
      this.known.set(`${family} ${kind === 'outline-style' ? '' : attribute(style, 'name')}`, style);
    }
    this.looks.clear();
  }

  named(family: string, name: string | undefined): Element | undefined {
    return this.known.get(`${family} ${name}`);
  }

  /** An attribute of a style or of its properties, or else of those of the styles that it is based on. */
  value(family: string, name: string | undefined, key: string, properties?: string): string | undefined {
    let style = this.named(family, name);
    for (let steps = 0; style && steps < LONGEST_CHAIN; steps++) {
      const value = attribute(properties ? child(style, `${properties}-properties`) : style, key);
      if (value !== undefined) return value;
      style = this.named(family, attribute(style, 'parent-style-name'));
    }
    return undefined;
  }

  lookOf(family: string, name: string | undefined): Look {
    const look = this.looks.get(`${family} ${name}`) ?? this.resolved(family, name);
    this.looks.set(`${family} ${name}`, look);
    return look;
  }

  private resolved(family: string, name: string | undefined): Look {
    const value = (key: string): string | undefined => this.value(family, name, key, 'text');
    const [display, line, colour, position] = ['display', 'text-line-through-style', 'color', 'text-position'].map(
      value,
    );
    const font =
      attribute(this.named('font-face', value('font-name')), 'font-family') ??
      value('font-name') ??
      value('font-family');
    const fills = ['text', family].map((properties) => this.value(family, name, 'background-color', properties));
    const look: Look = {};
    if (display) look.isHidden = display === 'none';
    if (line) look.isStruck = line !== 'none';
    if (colour) look.isWhite = /^#f{6}$/i.test(colour);
    if (fills.some((fill) => /^#(?!f{6})/i.test(fill ?? ''))) look.hasBackdrop = true;
    if (position) look.shift = shiftOf(position);
    if (font) look.font = font.replaceAll("'", '');
    return look;
  }
}

/** Such as `super 58%` or `-33% 100%`. A slight shift at full size only aligns text. */
function shiftOf(position: string): number {
  const [height = 0, size = 100] = position
    .replace('super', '33')
    .replace('sub', '-33')
    .split(' ')
    .map(Number.parseFloat);
  return Math.abs(height) >= 15 || size < 100 ? Math.sign(height) : 0;
}

export function inLook(text: string, { font, shift = 0, isStruck = false }: Look): string {
  return marked(shownIn(font, text), shift, isStruck);
}

/** A count in an attribute, from 1. */
export function countOf(element: Element, name: string): number {
  return Math.max(1, Math.trunc(Number(attribute(element, name))) || 1);
}
