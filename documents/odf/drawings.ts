import { posix } from 'node:path';
import { mathText } from '../html/math.ts';
import { attribute, child, type Element, isElement, localName, outermost } from '../markup.ts';
import { SMALLEST_PICTURE } from '../omissions.ts';
import { controlText } from './controls.ts';
import type { Reading } from './reading.ts';

const CENTIMETRES: Record<string, number> = { pt: 2.54 / 72, pc: 2.54 / 6, in: 2.54, cm: 1, mm: 0.1, px: 2.54 / 96 };
const OBJECT = 'an embedded object, such as a workbook or an equation';

export function isDrawing({ name }: Element): boolean {
  return /^(?:draw|dr3d):/.test(name);
}

/** What stands within its line, as an equation or a control does, and the boxes that stand apart. */
export function drawingTexts(drawing: Element, reader: Reading): { inline?: string; boxes?: string[] } {
  const { around } = reader;
  const name = localName(drawing.name);
  const omitted = (what: string): object => {
    around.omit(what);
    return {};
  };
  if (/^(?:none|printer)$/.test(attribute(drawing, 'display') ?? '')) {
    around.omit('a hidden drawing', 'It was left out');
    return {};
  }
  if (name === 'control') {
    const text = controlText(reader.controls.get(attribute(drawing, 'control')));
    return text === undefined ? omitted('a control of an unknown kind') : { inline: ` ${text} ` };
  }
  if (name === 'g' || name === 'a') {
    const members = drawing.children
      .filter(isElement)
      .filter(isDrawing)
      .map((member) => drawingTexts(member, reader));
    return { inline: members.map(({ inline }) => inline).join(''), boxes: members.flatMap(({ boxes = [] }) => boxes) };
  }
  if (name !== 'frame') {
    const text = reader.boxText(outermost(drawing.children, 'p', 'h', 'list', 'table'));
    return { boxes: [/watermark/i.test(attribute(drawing, 'name') ?? '') ? `[Watermark: ${text}]` : text] };
  }
  // Of a frame's contents the first is shown, and the others stand in for it.
  const content = drawing.children.filter(isElement).find((one) => isDrawing(one) || localName(one.name) === 'table');
  const kind = content ? localName(content.name) : 'text-box';
  const path = posix.normalize(attribute(content, 'href') ?? '');
  if (kind === 'text-box' || kind === 'table')
    return { boxes: [reader.boxText(content && kind === 'table' ? [content] : content?.children)] };
  if (kind === 'image') {
    if (!(lengthOf(drawing, 'width') * lengthOf(drawing, 'height') < SMALLEST_PICTURE)) around.notePicture(path);
    return { boxes: [reader.boxText(outermost(content?.children, 'p'))] };
  }
  if (kind !== 'object') return omitted(kind === 'plugin' ? 'a video or a sound' : OBJECT);
  const [object] = outermost(
    [...(content?.children ?? []), ...around.archive.xmlIfSound(posix.join(path, 'content.xml'))],
    'math',
    'body',
  );
  if (object && localName(object.name) === 'math')
    return { inline: mathText(object, () => around.omit('a part of an equation that is not known')) };
  return omitted(child(object, 'chart') ? 'a chart' : OBJECT);
}

function lengthOf(element: Element, name: string): number {
  const length = attribute(element, name) ?? '';
  return Number.parseFloat(length) * (CENTIMETRES[length.slice(-2)] ?? Number.NaN);
}
