import { attribute, child, type Element, localName, outermost, textIn } from '../markup.ts';
import { lowered, raised, resolveMarks, struck } from '../notation.ts';
import { shownIn, symbolFontOf } from '../symbol-fonts.ts';

/** What a font does to the meaning of a text. */
export interface Font {
  name?: string;
  position?: string;
  isStruck: boolean;
}

/** A piece of text. Without `isOwn`, it takes the font of its cell. */
export interface Run {
  text: string;
  font?: Font;
  isOwn?: boolean;
}

export type RichText = string | Run[];

/** Nothing for a font that only changes the looks. */
export function fontOf(properties: Element | undefined): Font | undefined {
  const name = symbolFontOf(attribute(child(properties, 'name') ?? child(properties, 'rFont'), 'val'));
  const position = attribute(child(properties, 'vertAlign'), 'val')?.match(/^su.*/)?.[0];
  const strike = child(properties, 'strike');
  const isStruck = strike !== undefined && isOn(attribute(strike, 'val') ?? '1');
  return name || position || isStruck ? { name, position, isStruck } : undefined;
}

export function isOn(flag: string | undefined): boolean {
  return flag === '1' || flag === 'true';
}

/** Without the guides to pronunciation that Japanese Excel keeps. */
export function richTextIn({ children }: Element): RichText {
  const runs = outermost(children, 't', 'r', 'rPh').flatMap((element): Run | [] => {
    const name = localName(element.name);
    if (name !== 'r') return name === 't' ? { text: unescaped(textIn(element)) } : [];
    const properties = child(element, 'rPr');
    return { text: unescaped(textIn(child(element, 't'))), font: fontOf(properties), isOwn: properties !== undefined };
  });
  return runs.some(({ isOwn }) => isOwn) ? runs : runs.map(({ text }) => text).join('');
}

export function shownText(text: RichText, cellFont?: Font): string {
  if (typeof text === 'string') return cellFont ? resolveMarks(inFont(text, cellFont)) : text;
  return resolveMarks(text.map((run) => inFont(run.text, run.isOwn ? run.font : cellFont)).join(''));
}

function inFont(text: string, font: Font | undefined): string {
  if (!font) return text;
  const signs = shownIn(font.name, text);
  const placed = font.position === 'superscript' ? raised(signs) : font.position ? lowered(signs) : signs;
  return font.isStruck ? struck(placed) : placed;
}

export function unescaped(text: string): string {
  return text
    .replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)))
    .replace(/\r+\n?/g, '\n');
}
