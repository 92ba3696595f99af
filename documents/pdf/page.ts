import { loadFlattened } from './forms.ts';
import { CELL_GAP, type Fragment, layOut } from './layout.ts';
import { pdfium, rectangleFrom } from './pdfium.ts';

export interface Page {
  text: string;
  /** `picture`: something is drawn, but none of it is text. `captioned`: a few words on a page-sized image. */
  kind: 'text' | 'picture' | 'captioned';
}

const OBJECT = { path: 2, image: 3, form: 5 };
const CAPTION_LETTERS = 100;
/** Fewer are a border or a background. Letters drawn as outlines have many more. */
const DRAWING_SEGMENTS = 40;
/** PDFium's marks for a hyphen at the end of a line. */
const HYPHENS = [0x2, 0xfffe];

export function readPage(document: number, index: number, form: number): Page {
  const { page, boxes } = loadFlattened(document, index, form);
  const characters = pdfium.FPDFText_LoadPage(page);
  try {
    const { fragments, letters, unmapped } = fragmentsOf(characters);
    // A font that does not say which letters it draws gives nonsense.
    if (unmapped * 2 > letters) return { text: '', kind: 'picture' };
    const text = layOut([...fragments, ...boxes]);
    if (letters >= CAPTION_LETTERS) return { text, kind: 'text' };
    const { imageArea, segments } = drawingOf(page);
    if (letters === 0) return { text, kind: imageArea > 0 || segments > DRAWING_SEGMENTS ? 'picture' : 'text' };
    const area = pdfium.FPDF_GetPageWidthF(page) * pdfium.FPDF_GetPageHeightF(page);
    return { text, kind: imageArea * 3 > area || segments > 100 * DRAWING_SEGMENTS ? 'captioned' : 'text' };
  } finally {
    pdfium.FPDFText_ClosePage(characters);
    pdfium.FPDF_ClosePage(page);
  }
}

function fragmentsOf(characters: number): { fragments: Fragment[]; letters: number; unmapped: number } {
  const fragments: Fragment[] = [];
  let [letters, unmapped, space] = [0, 0, ''];
  const count = pdfium.FPDFText_CountChars(characters);
  for (let index = 0; index < count; index++) {
    const code = pdfium.FPDFText_GetUnicode(characters, index);
    const character = HYPHENS.includes(code) ? '-' : String.fromCodePoint(Math.min(code, 0x10ffff));
    if (/\s/.test(character)) {
      space = ' ';
      continue;
    }
    letters++;
    if (pdfium.FPDFText_HasUnicodeMapError(characters, index) === 1) unmapped++;
    const next = placed(characters, index, code < 0x20 && character !== '-' ? '\uFFFD' : character);
    const last = fragments.at(-1);
    if (last && adjoins(last, next)) {
      last.text += space + next.text;
      last.left = Math.min(last.left, next.left);
      last.right = Math.max(last.right, next.right);
    } else fragments.push(next);
    space = '';
  }
  return { fragments, letters, unmapped };
}

/** A character, with its place turned so that it reads from left to right, and down the page. */
function placed(characters: number, index: number, text: string): Fragment {
  const [x0, y1, x1, y0] = rectangleFrom((address) => pdfium.FPDFText_GetLooseCharBox(characters, index, address));
  const turn = Math.round(pdfium.FPDFText_GetCharAngle(characters, index) / (Math.PI / 2)) & 3;
  const [across, down] = [(x0 + x1) / 2, -(y0 + y1) / 2];
  if (turn === 1) return { text, turn, left: -y1, right: -y0, middle: -across, height: x1 - x0 };
  if (turn === 2) return { text, turn, left: -x1, right: -x0, middle: -down, height: y1 - y0 };
  if (turn === 3) return { text, turn, left: y0, right: y1, middle: across, height: x1 - x0 };
  return { text, turn, left: x0, right: x1, middle: down, height: y1 - y0 };
}

function adjoins(last: Fragment, next: Fragment): boolean {
  const height = Math.max(last.height, next.height);
  const gap = Math.max(next.left - last.right, last.left - next.right);
  return last.turn === next.turn && Math.abs(last.middle - next.middle) <= height / 2 && gap <= height * CELL_GAP;
}

function drawingOf(page: number): { imageArea: number; segments: number } {
  const drawing = { imageArea: 0, segments: 0 };
  /** An image within a form has the form's own units, so it counts with the size of the form. */
  const holdsImage = (object: number): boolean => {
    const type = pdfium.FPDFPageObj_GetType(object);
    if (type === OBJECT.path) drawing.segments += pdfium.FPDFPath_CountSegments(object);
    if (type !== OBJECT.form) return type === OBJECT.image;
    const length = pdfium.FPDFFormObj_CountObjects(object);
    return Array.from({ length }, (_, index) => holdsImage(pdfium.FPDFFormObj_GetObject(object, index))).includes(true);
  };
  for (let index = pdfium.FPDFPage_CountObjects(page) - 1; index >= 0; index--) {
    const object = pdfium.FPDFPage_GetObject(page, index);
    if (!holdsImage(object)) continue;
    const [left, bottom, right, top] = rectangleFrom((at) =>
      pdfium.FPDFPageObj_GetBounds(object, at, at + 4, at + 8, at + 12),
    );
    drawing.imageArea += (right - left) * (top - bottom);
  }
  return drawing;
}
