export const SCREEN = { width: 1280, height: 800 };
export const BASE_FONT_SIZE = 16;

const PIXELS_IN: Record<string, number> = {
  '': 1,
  px: 1,
  pt: 4 / 3,
  pc: 16,
  in: 96,
  cm: 96 / 2.54,
  mm: 9.6 / 2.54,
  rem: BASE_FONT_SIZE,
  vw: SCREEN.width / 100,
  vh: SCREEN.height / 100,
};
const EMS_IN: Record<string, number> = { em: 1, ex: 0.5, ch: 0.5 };

/**
 * NaN for what is not a plain length, so that every comparison with it fails.
 * @param whole what a percentage is of.
 */
export function pixels(length: string | undefined, fontSize = BASE_FONT_SIZE, whole = SCREEN.width): number {
  const [, amount, unit = ''] = (length && /^([-+]?[\d.]+(?:e\d+)?)([a-z%]*)$/.exec(length)) || [];
  if (!amount) return Number.NaN;
  return Number(amount) * (unit === '%' ? whole / 100 : (PIXELS_IN[unit] ?? Number(EMS_IN[unit]) * fontSize));
}

/** The parts between separators that stand outside brackets and quotes. */
export function split(value: string, separator = /\s/): string[] {
  const parts: string[] = [];
  let [start, depth, quote] = [0, 0, ''];
  for (let at = 0; at < value.length; at++) {
    const character = value.charAt(at);
    if (character === '\\') at++;
    else if (quote) quote = character === quote ? '' : quote;
    else if (character === '"' || character === "'") quote = character;
    else if (character === '(' || character === '[') depth++;
    else if (character === ')' || character === ']') depth--;
    else if (depth === 0 && separator.test(character)) {
      parts.push(value.slice(start, at));
      start = at + 1;
    }
  }
  return [...parts, value.slice(start)].map((part) => part.trim()).filter(Boolean);
}

export function isQuoted(value: string): boolean {
  return /^["']/.test(value);
}

export function unquoted(value: string): string {
  return (isQuoted(value) ? value.slice(1, -1) : value).replace(
    /\\(?:([\da-f]{1,6})\s?|\n|(.))/gi,
    (_, code?: string, character = '') =>
      code ? String.fromCodePoint(Math.min(Number.parseInt(code, 16), 0x10fffd) || 0xfffd) : character,
  );
}
