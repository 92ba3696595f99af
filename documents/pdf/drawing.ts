import { areaOf, type Box, heightOf, intersection, union, widthOf } from './geometry.ts';
import { boundsOf, direct, drawModeOf, floatsFrom, type Matrix, markNameOf, type Paint, paintOf } from './pdfium.ts';

/** Something other than text that is drawn on a page. */
export interface Shape {
  kind: 'path' | 'picture' | 'shading';
  box: Box;
  /** What comes later lies on top. */
  order: number;
  segments: number;
  isFilled: boolean;
  isStroked: boolean;
  fill?: Paint;
}

/** How a text object is drawn. */
export interface Setting {
  order: number;
  /** Nothing of it shows outside this. */
  clip: Box;
  /** It is in a layer, or in a group that may be in one. */
  mayBeOff: boolean;
}

export interface Drawing {
  shapes: Shape[];
  settings: Map<number, Setting>;
}

const OBJECT = { text: 1, path: 2, image: 3, form: 5 };
/** In points, with the margin that PDFium adds to a stroke. */
const THICKEST_RULE = 4.1;
/** A clip of more segments is not measured. */
const MOST_CLIP_SEGMENTS = 64;

export function drawingOf(page: number, shown: Box): Drawing {
  const drawing: Drawing = { shapes: [], settings: new Map() };
  let order = 0;
  const visit = (object: number, matrices: Matrix[], outerClip: Box): void => {
    const type = direct.FPDFPageObj_GetType(object);
    const clip = type === OBJECT.path ? outerClip : clipOf(object, matrices, outerClip);
    order++;
    if (type === OBJECT.text) {
      drawing.settings.set(object, { order, clip, mayBeOff: matrices.length > 0 || isInLayer(object) });
    } else if (type === OBJECT.form) {
      const inner = [floatsFrom((at) => direct.FPDFPageObj_GetMatrix(object, at)), ...matrices];
      const count = direct.FPDFFormObj_CountObjects(object);
      for (let index = 0; index < count; index++) visit(direct.FPDFFormObj_GetObject(object, index), inner, clip);
    } else {
      const box = intersection(matrices.reduce(transformed, boundsOf(object)), clip);
      if (widthOf(box) >= 0 && heightOf(box) >= 0) drawing.shapes.push(shapeOf(object, type, box, order));
    }
  };
  const count = direct.FPDFPage_CountObjects(page);
  for (let index = 0; index < count; index++) visit(direct.FPDFPage_GetObject(page, index), [], shown);
  return drawing;
}

function shapeOf(object: number, type: number, box: Box, order: number): Shape {
  if (type !== OBJECT.path) {
    return {
      kind: type === OBJECT.image ? 'picture' : 'shading',
      box,
      order,
      segments: 0,
      isFilled: true,
      isStroked: false,
    };
  }
  const { isFilled, isStroked } = drawModeOf(object);
  const fill = isFilled ? paintOf(object, 'Fill') : undefined;
  return { kind: 'path', box, order, segments: direct.FPDFPath_CountSegments(object), isFilled, isStroked, fill };
}

export function isRule({ kind, box, isStroked, fill }: Shape): boolean {
  const [thickness, length] = [Math.min(widthOf(box), heightOf(box)), Math.max(widthOf(box), heightOf(box))];
  const isInked = isStroked || (fill !== undefined && fill.lightness < 0.9 && fill.opacity > 0.3);
  return kind === 'path' && isInked && thickness <= THICKEST_RULE / (isStroked ? 1 : 2) && length > 1.5 * thickness;
}

/** The boxes of the pictures, with the strips that a scanner cut one into put together. */
export function picturesIn({ shapes }: Drawing): Box[] {
  const pictures: Box[] = [];
  for (const { box } of shapes.filter(({ kind }) => kind === 'picture')) {
    const last = pictures.at(-1);
    if (last && areaOf(union(last, box)) <= 1.01 * (areaOf(last) + areaOf(box)))
      pictures.splice(-1, 1, union(last, box));
    else pictures.push(box);
  }
  return pictures;
}

function isInLayer(object: number): boolean {
  for (let index = direct.FPDFPageObj_CountMarks(object) - 1; index >= 0; index--) {
    if (markNameOf(direct.FPDFPageObj_GetMark(object, index)) === 'OC') return true;
  }
  return false;
}

function clipOf(object: number, matrices: Matrix[], outer: Box): Box {
  const paths = direct.FPDFPageObj_GetClipPath(object);
  let clip = outer;
  for (let path = direct.FPDFClipPath_CountPaths(paths) - 1; path >= 0; path--) {
    const length = direct.FPDFClipPath_CountPathSegments(paths, path);
    if (length < 1 || length > MOST_CLIP_SEGMENTS) continue;
    const points = Array.from({ length }, (_, index) => {
      const segment = direct.FPDFClipPath_GetPathSegment(paths, path, index);
      const [x, y] = floatsFrom((at) => direct.FPDFPathSegment_GetPoint(segment, at, at + 4));
      return pointAt(x, -y);
    });
    clip = intersection(clip, matrices.reduce(transformed, points.reduce(union)));
  }
  return clip;
}

function pointAt(x: number, y: number): Box {
  return { left: x, top: y, right: x, bottom: y };
}

function transformed({ left, top, right, bottom }: Box, [a, b, c, d, e, f]: Matrix): Box {
  const corner = (x: number, y: number): Box => pointAt(a * x - c * y + e, d * y - b * x - f);
  return [corner(left, top), corner(right, top), corner(left, bottom), corner(right, bottom)].reduce(union);
}
