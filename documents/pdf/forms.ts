import type { Fragment } from './layout.ts';
import { pdfium, rectangleFrom } from './pdfium.ts';

const LINK = 2;
const HIDDEN = 2;
const CHECK_BOX_AND_RADIO_BUTTON = [2, 3];

/**
 * A page whose text includes what was filled into its form, or typed onto it.
 * @returns its check boxes apart, since a tick is often a drawing.
 */
export function loadFlattened(document: number, index: number, form: number): { page: number; boxes: Fragment[] } {
  const page = pdfium.FPDF_LoadPage(document, index);
  if (!page) throw new Error(`its page ${index + 1} is corrupt. Get a new copy`);
  if (mapAnnotations(page, pdfium.FPDFAnnot_GetSubtype).every((subtype) => subtype === LINK))
    return { page, boxes: [] };
  let boxes: Fragment[] = [];
  if (form) {
    // This also draws the fields that were saved without an appearance.
    pdfium.FORM_OnAfterLoadPage(page, form);
    boxes = mapAnnotations(page, (annotation) => boxOf(annotation, form)).flat();
    pdfium.FORM_OnBeforeClosePage(page, form);
  }
  pdfium.FPDFPage_Flatten(page, 0);
  pdfium.FPDF_ClosePage(page);
  return { page: pdfium.FPDF_LoadPage(document, index), boxes };
}

function mapAnnotations<Result>(page: number, read: (annotation: number) => Result): Result[] {
  return Array.from({ length: pdfium.FPDFPage_GetAnnotCount(page) }, (_, index) => {
    const annotation = pdfium.FPDFPage_GetAnnot(page, index);
    const result = read(annotation);
    pdfium.FPDFPage_CloseAnnot(annotation);
    return result;
  });
}

function boxOf(annotation: number, form: number): Fragment[] {
  const isBox = CHECK_BOX_AND_RADIO_BUTTON.includes(pdfium.FPDFAnnot_GetFormFieldType(form, annotation));
  if (!isBox || pdfium.FPDFAnnot_GetFlags(annotation) & HIDDEN) return [];
  const text = pdfium.FPDFAnnot_IsChecked(form, annotation) ? '☒' : '☐';
  // Or a tick from a symbol font would also be read, as some letter.
  pdfium.FPDFAnnot_SetFlags(annotation, HIDDEN);
  const [left, top, right, bottom] = rectangleFrom((address) => pdfium.FPDFAnnot_GetRect(annotation, address));
  return [{ text, turn: 0, left, right, middle: -(top + bottom) / 2, height: Math.abs(top - bottom) }];
}
