import { child, type Element, textIn } from '../markup.ts';
import { isOn, type Run, shownText, unescaped } from './strings.ts';

const CODE = /(&(?:"[^"]*"|K[\da-f]{2}[\da-f+-]{4}|\d+|P[+-]\d+|\[\w+\]|.))/is;
/** Stands for the page's number, the date of printing, or the name of the file or the sheet. */
export const FIELD = '\uFFFC';
const PAGE_NUMBER =
  /(?:(?:page|seite|p[aá]gina|pag|side|sida|strona|стр(?:аница)?|p)\.?:? ?)?\uFFFC(?: ?(?:of|von|de|sur|di|van|af|av|z|из|\/) ?\uFFFC)?/giu;

/** What is printed above or below each page, apart from page numbers and other fields. */
export function marginTexts(margins: Element | undefined, side: 'Header' | 'Footer'): string[] {
  const { differentFirst, differentOddEven } = margins?.attribs ?? {};
  const pages = [isOn(differentFirst) && 'first', 'odd', isOn(differentOddEven) && 'even'].filter(Boolean);
  return [...new Set(pages.flatMap((page) => partsOf(unescaped(textIn(child(margins, `${page}${side}`))))))];
}

/** The left, the middle and the right. */
function partsOf(code: string): string[] {
  const parts: Run[][] = [[]];
  let font: NonNullable<Run['font']> = { isStruck: false };
  for (const [index, piece] of code.split(CODE).entries()) {
    const letter = index % 2 ? (piece[1] ?? '') : '';
    if (/[LCR]/.test(letter)) {
      parts.push([]);
      font = { isStruck: false };
    } else if (letter === 'S') font = { ...font, isStruck: !font.isStruck };
    else if (letter === '"') font = { ...font, name: piece.slice(2).split(/[,"]/)[0] };
    else if (letter === 'X' || letter === 'Y') {
      const position = letter === 'X' ? 'superscript' : 'subscript';
      font = { ...font, position: font.position === position ? undefined : position };
    } else {
      const text = !letter ? piece : letter === '&' ? '&' : /[PNDTAFZ[]/.test(letter) ? FIELD : '';
      parts.at(-1)?.push({ text, font, isOwn: true });
    }
  }
  return withoutPageNumbers(parts.map((runs) => shownText(runs)));
}

export function withoutPageNumbers(texts: string[]): string[] {
  return texts
    .map((text) => text.replace(PAGE_NUMBER, '').replace(/\s+/g, ' ').trim())
    .filter((text) => /[\p{L}\d]/u.test(text));
}
