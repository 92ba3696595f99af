import { codePoint } from 'dingbat-to-unicode';
import { TICKED, UNTICKED } from './notation.ts';

const FONTS: [name: RegExp, typeface: string][] = [
  [/wingdings[- ]?2/i, 'Wingdings 2'],
  [/wingdings[- ]?3/i, 'Wingdings 3'],
  [/wingdings/i, 'Wingdings'],
  [/webdings/i, 'Webdings'],
  [/^(?:[A-Z]{6}\+)?symbol(?: ?(?:MT|PS|Std))?(?:[-,].*)?$/i, 'Symbol'],
];
/** One sign for each meaning, and the one that people type. */
const USUAL: [RegExp, string][] = [
  [/[☑🗹🗷🗵⌧⮽]/u, TICKED],
  [/[◻□❑❒❏❐🞎🞏🞐⬜]/u, UNTICKED],
  [/[✔🗸]/u, '✓'],
  [/[🗶🗴✘]/u, '✗'],
  [/μ/, 'µ'],
];

/** The name of a font that draws signs where others have letters, or nothing for any other font. */
export function symbolFontOf(font: string | undefined): string | undefined {
  return font ? FONTS.find(([name]) => name.test(font))?.[1] : undefined;
}

/** What a text shows in a font. A sign that has no counterpart in Unicode becomes U+FFFD. */
export function shownIn(font: string | undefined, text: string): string {
  const typeface = symbolFontOf(font);
  if (!typeface) return text;
  return text.replace(/[!-ÿ\uF020-\uF0FF]/g, (character) => {
    const sign = codePoint(typeface, character.charCodeAt(0) & 0xff)?.string ?? '\uFFFD';
    return USUAL.find(([variants]) => variants.test(sign))?.[1] ?? sign;
  });
}
