// How every reader writes what plain text lacks. A reader wraps text with these functions, and calls `resolveMarks` on the
// result. The marks are characters that Unicode keeps unused.
const [RAISED, LOWERED, STRUCK] = ['\uFDE0', '\uFDE2', '\uFDE4'];
const [END_RAISED, END_LOWERED, END_STRUCK] = ['\uFDE1', '\uFDE3', '\uFDE5'];

/** The endings of `1st`, `1er` and `Mme`, and signs that are raised by nature. */
const READS_WELL_LOWERED = /^(?:st|nd|rd|th|e|er|re|ème|ère|nde?|me|lle|o|[ºª°®™©*†‡§]+|TM|SM|\$)[.,]?$/i;

export const TICKED = '☒';
export const UNTICKED = '☐';

export function box(isTicked: boolean): string {
  return isTicked ? TICKED : UNTICKED;
}

/** The options of a list or a menu that are chosen. The others are left out. */
export function chosen(options: string[]): string {
  return options.join(', ');
}

export function raised(text: string): string {
  return wrapped(text, RAISED, END_RAISED);
}

export function lowered(text: string): string {
  return wrapped(text, LOWERED, END_LOWERED);
}

export function struck(text: string): string {
  return wrapped(text, STRUCK, END_STRUCK);
}

/** `1/4`, or `(a+b)/2`. After a digit it gets a space, as in `2 1/4`. */
export function fraction(numerator: string, denominator: string): string {
  return `${raised(grouped(numerator))}/${lowered(grouped(denominator))}`;
}

/** In brackets, unless it is one number or one word. */
export function grouped(term: string): string {
  const text = resolveMarks(term).trim();
  return /^(?:[-−+]?[\d.,]+|\p{L}+|\([^()]*\)|.)$/u.test(text) ? text : `(${text})`;
}

/** `10^5`, `101_2`, `2 1/4` and `~~40~~`. */
export function resolveMarks(text: string): string {
  if (!/[\uFDE0-\uFDE5]/.test(text)) return text;
  let resolved = text
    .replace(/\uFDE1\uFDE0|\uFDE3\uFDE2/g, '')
    .replace(/\uFDE5( *)\uFDE4/g, '$1')
    .replace(
      /(\d?)\uFDE0([^\uFDE0-\uFDE3]+)\uFDE1[/⁄](?:\uFDE2([^\uFDE0-\uFDE3]+)\uFDE3|(?=\d))/g,
      (_, whole, above, below = '') => `${whole && `${whole} `}${above}/${below}`,
    );
  // From the inside out, since an exponent may have one of its own.
  for (let before = ''; before !== resolved; ) {
    before = resolved;
    resolved = resolved.replace(/([\uFDE0\uFDE2])([^\uFDE0-\uFDE3]*)[\uFDE1\uFDE3]/g, scriptText);
  }
  return resolved.replace(/[\uFDE4\uFDE5]+/g, '~~').replace(/[\uFDE0-\uFDE3]/g, '');
}

function scriptText(whole: string, mark: string, script: string, at: number, text: string): string {
  const [before, after] = [text[at - 1] ?? '', text[at + whole.length] ?? ''];
  const isPlain = mark === RAISED ? READS_WELL_LOWERED.test(script) : !/\d/.test(before);
  const gap = /\d$/.test(script) && /\d/.test(after) ? ' ' : '';
  if (isPlain) return script + gap;
  return `${mark === RAISED ? '^' : '_'}${/\S[-−+/=]|\s/.test(script) ? `(${script})` : script}${gap}`;
}

/** Line by line, and without the spaces at either end. */
function wrapped(text: string, start: string, end: string): string {
  return text.replace(/[^\s\uFDD0-\uFDDF](?:[^\n\uFDD0-\uFDDF]*[^\s\uFDD0-\uFDDF])?/g, (piece) => start + piece + end);
}
