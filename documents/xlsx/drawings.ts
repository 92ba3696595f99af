import { attribute, child, type Element, isElement, localName, type Node, outermost, textIn } from '../markup.ts';
import { SMALLEST_PICTURE } from '../omissions.ts';
import { lettersOf, MOST_COLUMNS } from '../tables/references.ts';
import type { Sheet } from '../tables/sheets.ts';
import { isOn, type Run, shownText } from './strings.ts';

const UNITS_PER_CM = 360_000;
/** In centimetres, for a picture that is sized only by the cells that it covers. */
const USUAL_CELL = { width: 1.7, height: 0.53 };
/** Lines, and what places or describes a shape. */
const EMPTY = new Set(['cxnSp', 'from', 'to', 'pos', 'ext', 'clientData', 'nvGrpSpPr', 'grpSpPr', 'extLst']);

/** Adds the text of a sheet's text boxes and shapes, in the order of their cells, and notes its other drawings. */
export function readDrawing(drawing: Node[], sheet: Sheet): void {
  const anchors = outermost(drawing, 'twoCellAnchor', 'oneCellAnchor', 'absoluteAnchor', 'Fallback')
    .filter(({ name }) => localName(name) !== 'Fallback')
    .map((anchor) => ({ anchor, ...cornerOf(child(anchor, 'from')) }))
    .sort((one, other) => one.row - other.row || one.column - other.column);
  for (const { anchor, row, column } of anchors) {
    const at = `${lettersOf(column)}${row + 1}`;
    for (const shape of shapesIn(anchor)) {
      const name = localName(shape.name);
      const text = name === 'sp' ? shapeText(shape) : '';
      if (outermost(shape.children, 'oMath').length > 0) sheet.omissions.push({ what: 'an equation', at });
      if (isOn(outermost(shape.children, 'cNvPr')[0]?.attribs.hidden)) {
        // A form control has a hidden twin here.
        const isControl = outermost(shape.children, 'compatExt').length > 0;
        if (text && !isControl) sheet.omissions.push({ what: 'a hidden text box', at, outcome: 'It was left out' });
      } else if (text) sheet.boxes.push({ at, text });
      else if (name === 'pic' || (name === 'sp' && outermost(shape.children, 'blip').length > 0)) {
        if (areaOf(shape, anchor) >= SMALLEST_PICTURE) sheet.omissions.push({ what: 'a picture', at });
      } else if (name !== 'sp') sheet.omissions.push({ what: kindOf(shape), at });
    }
  }
}

function shapesIn(parent: Element | undefined): Element[] {
  return (parent?.children ?? []).filter(isElement).flatMap((element) => {
    const name = localName(element.name);
    if (name === 'AlternateContent') return shapesIn(child(element, 'Choice'));
    return name === 'grpSp' ? shapesIn(element) : EMPTY.has(name) ? [] : element;
  });
}

function kindOf(shape: Element): string {
  const kind = attribute(outermost(shape.children, 'graphicData')[0], 'uri') ?? '';
  return /chart/.test(kind) ? 'a chart' : /diagram/.test(kind) ? 'a diagram' : 'a drawn object';
}

function cornerOf(corner: Element | undefined): { row: number; column: number } {
  const index = (name: string): number => Math.max(0, Number.parseInt(textIn(child(corner, name)), 10) || 0);
  return { row: index('row'), column: Math.min(index('col'), MOST_COLUMNS - 1) };
}

function areaOf(picture: Element, anchor: Element): number {
  const size = child(outermost(picture.children, 'xfrm')[0], 'ext') ?? child(anchor, 'ext');
  const area = (Number(size?.attribs.cx) * Number(size?.attribs.cy)) / UNITS_PER_CM ** 2;
  if (area > 0) return area;
  const [from, to] = [cornerOf(child(anchor, 'from')), cornerOf(child(anchor, 'to'))];
  return (to.column - from.column) * USUAL_CELL.width * (to.row - from.row) * USUAL_CELL.height;
}

function shapeText(shape: Element): string {
  const paragraphs = outermost(child(shape, 'txBody')?.children, 'p');
  return paragraphs
    .map(({ children }) => shownText(outermost(children, 'r', 'fld', 'br', 'oMath').flatMap(runsIn)))
    .join('\n')
    .trim();
}

function runsIn(run: Element): Run[] {
  const name = localName(run.name);
  if (name === 'oMath' || name === 'br') return [{ text: name === 'br' ? '\n' : '[equation]' }];
  const properties = child(run, 'rPr');
  const rise = Number.parseFloat(properties?.attribs.baseline ?? '0');
  const position = rise > 0 ? 'superscript' : rise < 0 ? 'subscript' : undefined;
  const isStruck = /^(?:sng|dbl)/.test(properties?.attribs.strike ?? '');
  const [letters, signs] = ['latin', 'sym'].map((font) => child(properties, font)?.attribs.typeface);
  // The font for signs applies only to the private characters.
  return textIn(child(run, 't'))
    .split(/([\uF020-\uF0FF]+)/)
    .map((text, index) => ({
      text,
      font: { name: (index % 2 ? signs : letters) ?? letters, position, isStruck },
      isOwn: true,
    }));
}
