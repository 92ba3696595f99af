const NOT_PLAIN = /[^ -~]/;

/** One Unicode form, one kind of dash, Latin digits, and nothing invisible. */
export function normalize(text: string): string {
  if (!NOT_PLAIN.test(text)) return text;
  return text
    .replace(/(?<=\d)(?=[²³¹⁰⁴-⁹⁻])/g, '^') // 10² must not become 102,
    .replace(/(?<=\d)(?=[¼-¾⅐-⅞])/g, ' ') // nor 1½ become 11/2.
    .normalize('NFKC')
    .replace(/[\p{Pd}−]/gu, '-')
    .replace(/\p{Cf}/gu, '')
    .replace(/[^\P{Nd}0-9]/gu, latinDigit)
    .replaceAll('٫', '.')
    .replaceAll('٬', ',');
}

/** Through capitals, so that ß meets SS. */
export function foldCase(text: string): string {
  const lower = text.toLowerCase();
  return NOT_PLAIN.test(lower) ? lower.toUpperCase().toLowerCase().replaceAll('ς', 'σ').replaceAll('i̇', 'i') : lower;
}

/** Unicode lays each script's digits out in order, from zero. */
function latinDigit(digit: string): string {
  const code = digit.codePointAt(0) ?? 0;
  let zero = code;
  while (/\p{Nd}/u.test(String.fromCodePoint(zero - 1))) zero--;
  return String((code - zero) % 10);
}
