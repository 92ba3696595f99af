import { attribute, child, type Element, isElement, type Node, outermost } from '../markup.ts';
import { indexed, isOn, setting } from '../office/properties.ts';
import { isShaded } from './backdrop.ts';

const LONGEST_CHAIN = 50;
/** In half points. */
const USUAL_SIZE = 20;

/** What a run's properties do to the meaning of its text. */
export interface Look {
  isHidden: boolean;
  isStruck: boolean;
  /** With no shading of its own or of its styles. */
  isWhite: boolean;
  /** `superscript`, `subscript` or `baseline`. */
  alignment?: string;
  /** In half points above the line. */
  height: number;
  size: number;
  /** For ASCII, for other letters, and for Word's private codes of signs. */
  fonts: { ascii?: string; other?: string; signs?: string };
}

/** A property is set on the text itself, or else by its styles and those they are based on, or else by the defaults. */
export class Styles {
  private readonly styles: Map<string | undefined, Element>;
  private readonly chains = new Map<Element | undefined, Element[]>();
  private readonly looks = new Map<Element[], Map<string, Look>>();
  private readonly defaults?: Element;
  private readonly usual?: Element;

  constructor(part: Node[]) {
    this.styles = indexed(part, 'style', 'styleId');
    this.defaults = child(outermost(part, 'rPrDefault')[0], 'rPr');
    this.usual = [...this.styles.values()].findLast(
      (style) => attribute(style, 'type') === 'paragraph' && /^(1|true|on)$/.test(attribute(style, 'default') ?? ''),
    );
  }

  /** The styles of the paragraph that has these properties, the nearest first. */
  ofParagraph(properties: Element | undefined): Element[] {
    return this.chainOf(this.styles.get(setting(properties, 'pStyle')) ?? this.usual);
  }

  named(id: string | undefined): Element[] {
    return this.chainOf(this.styles.get(id));
  }

  /** Most runs share a few looks, and each is worked out once. */
  lookOf(own: Element | undefined, paragraphStyles: Element[]): Look {
    const key = JSON.stringify(own?.children.filter(isElement).map(({ name, attribs }) => [name, attribs]) ?? []);
    const known = this.looks.get(paragraphStyles) ?? new Map<string, Look>();
    const look = known.get(key) ?? this.resolved(own, paragraphStyles);
    this.looks.set(paragraphStyles, known.set(key, look));
    return look;
  }

  private resolved(own: Element | undefined, paragraphStyles: Element[]): Look {
    const chains = [this.named(setting(own, 'rStyle')), paragraphStyles];
    const inherited = chains.map((chain) => chain.map((style) => child(style, 'rPr')));
    const layers = [own, ...inherited.flat(), this.defaults].filter(Boolean);
    const isToggled = (name: string): boolean => {
      if (child(own, name)) return isOn(child(own, name));
      const [byRun, byParagraph] = inherited.map((chain) => nearest(chain, name));
      // Two styles that both set such a property cancel each other.
      return byRun || byParagraph ? isOn(byRun) !== isOn(byParagraph) : isOn(child(this.defaults, name));
    };
    const fonts = layers.map((layer) => child(layer, 'rFonts'));
    const font = (slot: string): string | undefined =>
      fonts.map((set) => attribute(set, `${slot}Theme`) ?? attribute(set, slot)).find(Boolean);
    const height = attribute(nearest(layers, 'position'), 'val') ?? '0';
    return {
      isHidden: isToggled('vanish'),
      isStruck: isToggled('strike') || isOn(nearest(layers, 'dstrike')),
      isWhite:
        /^FFFFFF$/i.test(attribute(nearest(layers, 'color'), 'val') ?? '') &&
        ![...layers, ...paragraphStyles.map((style) => child(style, 'pPr'))].some(isShaded),
      alignment: attribute(nearest(layers, 'vertAlign'), 'val'),
      height: Number.parseFloat(height) * (height.endsWith('pt') ? 2 : 1),
      size: Number(attribute(nearest(layers, 'sz'), 'val') ?? USUAL_SIZE),
      fonts: { ascii: font('ascii'), other: font('hAnsi'), signs: font('eastAsia') ?? font('cs') },
    };
  }

  private chainOf(first: Element | undefined): Element[] {
    const known = this.chains.get(first);
    if (known) return known;
    const chain: Element[] = [];
    for (let style = first; style && !chain.includes(style) && chain.length < LONGEST_CHAIN; ) {
      chain.push(style);
      style = this.styles.get(setting(style, 'basedOn'));
    }
    this.chains.set(first, chain);
    return chain;
  }
}

export function nearest(layers: (Element | undefined)[], name: string): Element | undefined {
  return layers.map((layer) => child(layer, name)).find(Boolean);
}
