import { box as boxSign, chosen } from '../notation.ts';
import { type Box, heightOf, middleOf, turned, widthOf } from './geometry.ts';
import type { Glyph } from './layout/glyphs.ts';
import { boxFrom, floatsFrom, pdfium, stringFrom } from './pdfium.ts';

/** What a page's annotations say that flattening them would lose or garble. */
export interface Annotations {
  glyphs: Glyph[];
  struck: Box[];
  /** The kinds that were not read. */
  unread: string[];
}

const SUBTYPE = { link: 2, freeText: 3, strikeOut: 12, stamp: 13, popup: 16, widget: 20 };
/** Lines, squares, circles, polygons, open polygons, highlights, underlines, squiggles, stamps, and printers' marks. */
const READ_AS_DRAWN = [4, 5, 6, 7, 8, 9, 10, 11, 13, 22, 23, 24];
const UNREAD = new Map([
  [1, 'a note'],
  [14, 'a mark for inserted text'],
  [15, 'handwriting or a freehand drawing'],
  [17, 'an attached file'],
  [28, 'a mark for redaction'],
]);
const FLAG = { hidden: 2, noView: 32 };
const FIELD = { checkBox: 2, radioButton: 3, listBox: 5, text: 6 };
const COMB = 1 << 24;
/** In points. */
const FIELD_TEXT_SIZE = 10;

/** A page whose text includes what was filled into its form, or typed onto it. */
export function loadFlattened(document: number, index: number, form: number): Annotations & { page: number } {
  const page = pdfium.FPDF_LoadPage(document, index);
  if (!page) throw new Error(`its page ${index + 1} is corrupt. Get a new copy`);
  const found: Annotations = { glyphs: [], struck: [], unread: [] };
  if (mapAnnotations(page, pdfium.FPDFAnnot_GetSubtype).every((subtype) => subtype === SUBTYPE.link))
    return { page, ...found };
  // This also draws the fields that were saved without an appearance.
  if (form) pdfium.FORM_OnAfterLoadPage(page, form);
  const turn = pdfium.FPDFPage_GetRotation(page);
  mapAnnotations(page, (annotation) => read(annotation, form, turn, found));
  if (form) pdfium.FORM_OnBeforeClosePage(page, form);
  keepSize(page);
  pdfium.FPDFPage_Flatten(page, 0);
  pdfium.FPDF_ClosePage(page);
  return { page: pdfium.FPDF_LoadPage(document, index), ...found };
}

/** Flattening gives the size of US Letter to a page that inherits its own. */
function keepSize(page: number): void {
  const { left, top, right, bottom } = boxFrom((at) => pdfium.FPDF_GetPageBoundingBox(page, at));
  floatsFrom((at) => {
    if (!pdfium.FPDFPage_GetMediaBox(page, at, at + 4, at + 8, at + 12))
      pdfium.FPDFPage_SetMediaBox(page, left, -bottom, right, -top);
  });
}

function mapAnnotations<Result>(page: number, read: (annotation: number) => Result): Result[] {
  return Array.from({ length: pdfium.FPDFPage_GetAnnotCount(page) }, (_, index) => {
    const annotation = pdfium.FPDFPage_GetAnnot(page, index);
    const result = read(annotation);
    pdfium.FPDFPage_CloseAnnot(annotation);
    return result;
  });
}

function read(annotation: number, form: number, turn: number, found: Annotations): void {
  const [subtype, flags] = [pdfium.FPDFAnnot_GetSubtype(annotation), pdfium.FPDFAnnot_GetFlags(annotation)];
  const hide = (): boolean => pdfium.FPDFAnnot_SetFlags(annotation, FLAG.hidden);
  const box = boxFrom((at) => pdfium.FPDFAnnot_GetRect(annotation, at));
  if (flags & FLAG.noView) hide();
  if (flags & (FLAG.hidden | FLAG.noView) || subtype === SUBTYPE.link || subtype === SUBTYPE.popup) return;
  const isDrawn = pdfium.FPDFAnnot_GetAP(annotation, 0, 0, 0) > 2;
  if (subtype === SUBTYPE.widget) {
    const value = form ? fieldTextOf(annotation, form) : undefined;
    if (value === undefined) return;
    // Or a tick from a symbol font would also be read, as some letter, and a list would give every option.
    hide();
    found.glyphs.push(...glyphsIn(box, value, turn));
  } else if (subtype === SUBTYPE.freeText) {
    if (!isDrawn) found.glyphs.push(...glyphsIn(box, commentOf(annotation), turn));
  } else if (subtype === SUBTYPE.strikeOut) {
    found.struck.push(...quadsOf(annotation, box));
  } else if (!READ_AS_DRAWN.includes(subtype)) {
    found.unread.push(UNREAD.get(subtype) ?? 'an annotation of an unusual kind');
  } else if (subtype === SUBTYPE.stamp ? !isDrawn : commentOf(annotation) !== '') {
    found.unread.push(subtype === SUBTYPE.stamp ? 'a stamp' : 'a note');
  }
}

function commentOf(annotation: number): string {
  return stringFrom('utf16le', (at, length) =>
    pdfium.FPDFAnnot_GetStringValue(annotation, 'Contents', at, length),
  ).trim();
}

/** Nothing for a field whose appearance reads rightly. */
function fieldTextOf(field: number, form: number): string | undefined {
  const type = pdfium.FPDFAnnot_GetFormFieldType(form, field);
  if (type === FIELD.checkBox || type === FIELD.radioButton) return boxSign(pdfium.FPDFAnnot_IsChecked(form, field));
  const value = stringFrom('utf16le', (at, length) => pdfium.FPDFAnnot_GetFormFieldValue(form, field, at, length));
  if (type === FIELD.text && pdfium.FPDFAnnot_GetFormFieldFlags(form, field) & COMB) return value || undefined;
  if (type !== FIELD.listBox) return undefined;
  const labels = Array.from({ length: pdfium.FPDFAnnot_GetOptionCount(form, field) }, (_, index) => index)
    .filter((index) => pdfium.FPDFAnnot_IsOptionSelected(form, field, index))
    .map((index) =>
      stringFrom('utf16le', (at, length) => pdfium.FPDFAnnot_GetOptionLabel(form, field, index, at, length)),
    );
  return chosen(labels) || value;
}

function quadsOf(annotation: number, whole: Box): Box[] {
  const length = pdfium.FPDFAnnot_CountAttachmentPoints(annotation);
  if (length === 0) return [whole];
  return Array.from({ length }, (_, index) => {
    const [x0, y0, x1, y1, x2, y2] = floatsFrom((at) => pdfium.FPDFAnnot_GetAttachmentPoints(annotation, index, at));
    return {
      left: Math.min(x0, x1, x2),
      top: -Math.max(y0, y1, y2),
      right: Math.max(x0, x1, x2),
      bottom: -Math.min(y0, y1, y2),
    };
  });
}

/**
 * A text that stands in a box, upright to the reader, as one glyph.
 * @param turn the page's rotation, in quarters of a circle.
 */
export function glyphsIn(box: Box, value: string, turn: number): Glyph[] {
  const text = value.replace(/\s+/g, ' ').trim();
  if (text === '') return [];
  const upright = turned(box, (4 - turn) % 4);
  const size = Math.min(FIELD_TEXT_SIZE, heightOf(upright)) || 1;
  const baseline = middleOf(upright) + 0.3 * size;
  const right = text.length > 1 ? upright.left + Math.min(widthOf(upright), (text.length * size) / 2) : upright.right;
  const origin = turned({ left: upright.left, right: upright.left, top: baseline, bottom: baseline }, turn);
  const angle = (-turn * Math.PI) / 2;
  return [
    { text, box: turned({ ...upright, right }, turn), x: origin.left, y: origin.top, size, angle, isSpaced: true },
  ];
}
