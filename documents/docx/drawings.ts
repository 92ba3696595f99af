import { attribute, child, type Element, isElement, localName, textIn } from '../markup.ts';
import { drawingText } from '../office/drawing-text.ts';
import { SMALLEST_PICTURE } from '../omissions.ts';
import { HIDDEN_TEXT, type Reading } from './reading.ts';

const KNOWN_GRAPHICS = /\/(picture|chart|chartex|diagram|lockedCanvas|wordprocessing(Shape|Group|Canvas|Ink)|ink)$/;
const EMU_PER_CENTIMETRE = 360_000;
const CENTIMETRES: Record<string, number> = { pt: 2.54 / 72, in: 2.54, cm: 1, mm: 0.1, px: 2.54 / 96 };

export interface Surroundings extends Reading {
  /** Nothing when the part that holds its data is missing. */
  diagram(relation: string | undefined): string | undefined;
  notePicture(): void;
}

/** The text of each box, shape and diagram in a drawing, in the new markup or the old. */
export function textsIn(element: Element, around: Surroundings, area = Number.POSITIVE_INFINITY): string[] {
  const name = localName(element.name);
  const style = attribute(element, 'style') ?? '';
  if (/^(1|true)$/.test(attribute(child(element, 'docPr'), 'hidden') ?? '') || /visibility:\s*hidden/.test(style)) {
    if (textIn(element).match(/\p{L}/u)) around.omit(...HIDDEN_TEXT);
    return [];
  }
  const omitted = (what: string): string[] => {
    around.omit(what);
    return [];
  };
  switch (name) {
    case 'Fallback':
      return [];
    case 'txbxContent':
      return [around.textOf(element)];
    case 'txBody':
      return [`${drawingText(element)}\n`];
    case 'textpath': {
      const text = attribute(element, 'string')?.trim();
      const shape = element.parent && isElement(element.parent) ? element.parent : undefined;
      return text ? [/watermark/i.test(attribute(shape, 'id') ?? '') ? `[Watermark: ${text}]\n` : `${text}\n`] : [];
    }
    case 'relIds': {
      const text = around.diagram(attribute(element, 'dm'));
      return text === undefined ? omitted('a SmartArt diagram') : [`${text}\n`];
    }
    case 'chart':
      return omitted('a chart');
    case 'contentPart':
    case 'ink':
      return omitted('handwriting');
    case 'OLEObject':
    case 'objectEmbed':
    case 'objectLink':
      return omitted('an embedded object, such as a workbook or an equation');
    case 'control':
      return omitted('an ActiveX control, such as a check box');
    case 'signatureline':
      return omitted('a signature line');
    case 'blip':
    case 'imagedata':
      if (area >= SMALLEST_PICTURE && Object.keys(element.attribs).some((key) => /:(id|embed|link)$/.test(key))) {
        around.notePicture();
      }
      return [];
    case 'graphicData':
      if (!KNOWN_GRAPHICS.test(attribute(element, 'uri') ?? '/picture')) around.omit('a drawing of an unknown kind');
  }
  // An object's picture is only its preview.
  const inner = name === 'object' && child(element, 'OLEObject') ? 0 : Math.min(area, areaOf(element, style) || area);
  return element.children.filter(isElement).flatMap((part) => textsIn(part, around, inner));
}

/** In square centimetres, or NaN when the element states no size. */
function areaOf(element: Element, style: string): number {
  const extent = child(element, 'extent');
  if (extent) return (Number(attribute(extent, 'cx')) * Number(attribute(extent, 'cy'))) / EMU_PER_CENTIMETRE ** 2;
  return lengthOf(/(?:^|;) ?width: ?([\d.]+)(\w\w)/, style) * lengthOf(/(?:^|;) ?height: ?([\d.]+)(\w\w)/, style);
}

function lengthOf(pattern: RegExp, style: string): number {
  const [, length, unit = ''] = pattern.exec(style) ?? [];
  return Number(length) * (CENTIMETRES[unit] ?? Number.NaN);
}
