import { own } from '../../shared/json/json.ts';
import { attribute, child, type Element, isElement, localName, outermost, textIn } from '../markup.ts';
import { SMALLEST_PICTURE } from '../omissions.ts';
import { bodyText, type Omit } from './paragraphs.ts';
import { type Frame, frameOf, inReadingOrder, isOutside, outOfGroup, type Placed, transformOf } from './places.ts';
import { tableText } from './tables.ts';

const EMU_PER_CENTIMETRE = 360_000;
const GRAPHICS: Record<string, string> = {
  chart: 'a chart',
  chartex: 'a chart',
  ole: 'an embedded object, such as a workbook or an equation',
};

export interface Surroundings {
  /** The slide's frame. What lies outside is not shown. */
  size?: Frame;
  /** The roots of the layout and the master, from which placeholders take their place and their bullets. */
  templates: (Element | undefined)[];
  /** By a placeholder's type, and nothing for any other shape. */
  isShown(type: string | undefined): boolean;
  omit: Omit;
  notePicture(relation: string | undefined): void;
  diagram(relation: string | undefined): string | undefined;
}

/** The text of the shapes on a slide, a layout or a page of notes. */
export function shapesText(root: Element | undefined, around: Surroundings): string {
  return groupText(child(child(root, 'cSld'), 'spTree'), around, (frame) => frame);
}

function groupText(group: Element | undefined, around: Surroundings, onSlide: (frame: Frame) => Frame): string {
  return inReadingOrder(shapesIn(group).map((shape) => placed(shape, around, onSlide)));
}

function shapesIn(parent: Element | undefined): Element[] {
  return (parent?.children ?? []).filter(isElement).flatMap((element) => {
    const name = localName(element.name);
    if (name === 'AlternateContent') return shapesIn(child(element, 'Choice') ?? child(element, 'Fallback'));
    return /Pr$|^extLst$/.test(name) ? [] : element;
  });
}

function placed(shape: Element, around: Surroundings, onSlide: (frame: Frame) => Frame): Placed {
  const [name, placeholder] = [localName(shape.name), placeholderOf(shape)];
  const type = placeholder && typeOf(placeholder);
  if (!around.isShown(type)) return { text: '' };
  const models = placeholder
    ? around.templates.map((template, index) => modelOf(placeholder, template, index === 0))
    : [];
  const stated = [shape, ...models].map((one) => frameOf(transformOf(one))).find(Boolean);
  const frame = stated && onSlide(stated);
  const isHidden = /^(?:1|true)$/.test(attribute(child(descriptionOf(shape), 'cNvPr'), 'hidden') ?? '');
  if (isHidden || (frame && around.size && isOutside(frame, around.size))) {
    const hasContent =
      outermost(shape.children, 't').some((text) => textIn(text).trim()) || /^(?:pic|graphicFrame)$/.test(name);
    if (hasContent) around.omit(isHidden ? 'a hidden shape' : 'a shape beside the slide', 'It was left out');
    return { text: '' };
  }
  if (name === 'grpSp') return { frame, text: groupText(shape, around, (inner) => onSlide(outOfGroup(inner, shape))) };
  if (name === 'graphicFrame')
    return { frame, text: graphicText(child(child(shape, 'graphic'), 'graphicData'), around) };
  if (name === 'contentPart') around.omit('handwriting');
  else if (!/^(?:sp|cxnSp|pic)$/.test(name)) around.omit(`an element <${shape.name.slice(0, 40)}> that is not known`);
  const picture = child(child(shape, 'blipFill') ?? child(child(shape, 'spPr'), 'blipFill'), 'blip');
  if (outermost(descriptionOf(shape)?.children, 'videoFile', 'audioFile', 'wavAudioFile').length > 0)
    around.omit('a video or a sound');
  else if (picture && !(frame && (frame.width * frame.height) / EMU_PER_CENTIMETRE ** 2 < SMALLEST_PICTURE))
    around.notePicture(attribute(picture, 'embed'));
  const lists = models.map((model) => child(child(model, 'txBody'), 'lstStyle'));
  if (type === 'body') lists.push(child(child(around.templates.at(-1), 'txStyles'), 'bodyStyle'));
  const isSubtitle = attribute(placeholder, 'type') === 'subTitle';
  return {
    frame,
    isTitle: type === 'title',
    text: bodyText(child(shape, 'txBody'), isSubtitle ? [] : lists, around.omit),
  };
}

function graphicText(data: Element | undefined, around: Surroundings): string {
  const [table, diagram] = [child(data, 'tbl'), child(data, 'relIds')];
  const text = table ? tableText(table, around.omit) : diagram && around.diagram(attribute(diagram, 'dm'));
  const kind = attribute(data, 'uri')?.split('/').at(-1) ?? '';
  if (text === undefined)
    around.omit(diagram ? 'a SmartArt diagram' : (own(GRAPHICS, kind) ?? 'a drawing of an unknown kind'));
  return text ?? '';
}

function descriptionOf(shape: Element): Element | undefined {
  return shape.children.filter(isElement).find(({ name }) => localName(name).startsWith('nv'));
}

function placeholderOf(shape: Element): Element | undefined {
  return child(child(descriptionOf(shape), 'nvPr'), 'ph');
}

/** As a master knows it. */
function typeOf(placeholder: Element): string {
  const type = attribute(placeholder, 'type') ?? 'body';
  return type === 'ctrTitle' ? 'title' : /^(?:title|dt|ftr|hdr|sldNum|sldImg)$/.test(type) ? type : 'body';
}

function modelOf(placeholder: Element, template: Element | undefined, isLayout: boolean): Element | undefined {
  const shapes = shapesIn(child(child(template, 'cSld'), 'spTree'));
  const alike = shapes.filter((shape) => {
    const other = placeholderOf(shape);
    return other && typeOf(other) === typeOf(placeholder);
  });
  return (
    (isLayout && alike.find((shape) => attribute(placeholderOf(shape), 'idx') === attribute(placeholder, 'idx'))) ||
    alike[0]
  );
}
