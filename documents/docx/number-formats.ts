const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});
const LATIN = 'abcdefghijklmnopqrstuvwxyz';
const RUSSIAN = 'абвгдежзиклмнопрстуфхцчшщыэюя';
const UNITS = `zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
  seventeen eighteen nineteen`.split(/\s+/);
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');
const ORDINALS = Object.entries({
  one: 'first',
  two: 'second',
  three: 'third',
  five: 'fifth',
  eight: 'eighth',
  nine: 'ninth',
  twelve: 'twelfth',
  y: 'ieth',
  '': 'th',
});

const FORMATS = new Map<string, (count: number) => string>(
  Object.entries({
    decimal: String,
    decimalHalfWidth: String,
    decimalFullWidth: String,
    decimalZero: (count: number) => String(count).padStart(2, '0'),
    decimalEnclosedCircle: circled,
    decimalEnclosedCircleChinese: circled,
    decimalEnclosedParen: (count: number) => `(${count})`,
    decimalEnclosedFullstop: (count: number) => `${count}.`,
    numberInDash: (count: number) => `- ${count} -`,
    lowerLetter: (count: number) => lettered(LATIN, count),
    upperLetter: (count: number) => lettered(LATIN, count).toUpperCase(),
    russianLower: (count: number) => lettered(RUSSIAN, count),
    russianUpper: (count: number) => lettered(RUSSIAN, count).toUpperCase(),
    lowerRoman: (count: number) => roman(count) || '0',
    upperRoman: (count: number) => roman(count).toUpperCase() || '0',
    ordinal: (count: number) => count + (/(?<!1)[123]$/.test(`${count}`) ? ordinalWords(count % 10).slice(-2) : 'th'),
    cardinalText: (count: number) => capitalised(words(count)),
    ordinalText: (count: number) => capitalised(ordinalWords(count)),
    chineseCounting: chinese,
    chineseCountingThousand: chinese,
    japaneseCounting: chinese,
    taiwaneseCounting: chinese,
    taiwaneseCountingThousand: chinese,
    none: () => '',
    bullet: () => '',
  }),
);

/** Nothing when the format is not known. One of the user's own is given by example: `001, 002, 003, ...`. */
export function spelled(count: number, format: string): string | undefined {
  const padded = /^0+1(?=,)/.exec(format)?.[0];
  if (padded) return String(count).padStart(Math.min(padded.length, 9), '0');
  return count >= 0 && count <= 4000 ? FORMATS.get(format)?.(count) : String(count);
}

function circled(count: number): string {
  return count >= 1 && count <= 20 ? String.fromCharCode(0x245f + count) : String(count);
}

function chinese(count: number): string {
  if (count < 1 || count > 99) return String(count);
  const [tens, digit] = [Math.floor(count / 10), (value: number): string => '一二三四五六七八九'.charAt(value - 1)];
  return `${tens > 1 ? digit(tens) : ''}${tens > 0 ? '十' : ''}${digit(count % 10)}`;
}

function lettered(alphabet: string, count: number): string {
  return alphabet[(count - 1) % alphabet.length]?.repeat(Math.ceil(count / alphabet.length)) ?? '0';
}

function words(count: number): string {
  if (count >= 100) return String(count);
  return UNITS[count] ?? `${TENS[Math.floor(count / 10) - 2]}${count % 10 ? `-${UNITS[count % 10]}` : ''}`;
}

function ordinalWords(count: number): string {
  const text = words(count);
  const [ending = '', ordinal = ''] = ORDINALS.find(([end]) => text.endsWith(end)) ?? [];
  return text.slice(0, text.length - ending.length) + ordinal;
}

function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

function roman(count: number): string {
  const [letters, value] = ROMAN.find(([, worth]) => worth <= count) ?? [];
  return value ? letters + roman(count - value) : '';
}
