import { isUtf8 } from 'node:buffer';

const BYTE_ORDER_MARKS: [bytes: number[], encoding: string][] = [
  [[0xff, 0xfe, 0, 0], 'utf-32le'],
  [[0, 0, 0xfe, 0xff], 'utf-32be'],
  [[0xff, 0xfe], 'utf-16le'],
  [[0xfe, 0xff], 'utf-16be'],
];
const WESTERN = 'windows-1252';
const SAMPLE_BYTES = 64 * 1024;

/** UTF-16 and UTF-32, which cannot be split at newline bytes. Told by a mark, or by where the zero bytes stand. */
export function wideEncodingOf(bytes: Buffer): string | undefined {
  const marked = BYTE_ORDER_MARKS.find(([mark]) => mark.every((byte, index) => bytes[index] === byte));
  if (marked) return marked[1];
  const sample = bytes.subarray(0, 4096);
  if (!sample.includes(0)) return undefined;
  const start = sample.toString('latin1', 0, 64);
  if (/^([^\0].\0\0){4}/s.test(start)) return 'utf-32le';
  if (/^(\0\0.[^\0]){4}/s.test(start)) return 'utf-32be';
  const zerosAt = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) < sample.length / 16) return undefined;
  if (odd > 10 * even) return 'utf-16le';
  return even > 10 * odd ? 'utf-16be' : undefined;
}

export interface Decoded {
  text: string;
  /** The code page, when nothing but the look of the bytes told it. */
  guess?: string;
}

/**
 * The text of a file in any encoding, without its byte-order mark.
 * @param codePage for bytes that are not Unicode.
 */
export async function decode(bytes: Buffer, codePage?: string): Promise<Decoded> {
  const wide = wideEncodingOf(bytes);
  if (!wide && isUtf8(bytes)) return { text: bytes.toString('utf8').replace(/^\uFEFF+/, '') };
  const { default: iconv } = await import('iconv-lite');
  // What calls itself Latin-1 or ASCII is Windows-1252 in practice, as browsers know.
  const known = wide ?? codePage?.replace(/^(iso-?8859-1|latin-?1|(us-)?ascii)$/i, WESTERN);
  const isMixed = !wide && isMostlyUtf8(bytes);
  const candidates = known && iconv.encodingExists(known) ? [known] : isMixed ? [] : await likelyCodePages(bytes);
  const encoding = candidates.find((name) => iconv.encodingExists(name)) ?? WESTERN;
  const guess = encoding === known ? undefined : encoding;
  if (!isMixed) return { text: iconv.decode(bytes, encoding), guess };
  const text = bytes.toString('latin1').replace(/[\x80-\xff]+/g, (letters) => {
    const run = Buffer.from(letters, 'latin1');
    return isUtf8(run) || isMostlyUtf8(run) ? run.toString('utf8') : iconv.decode(run, encoding);
  });
  return { text: text.replace(/^\uFEFF+/, ''), guess };
}

export function guessWarnings(name: string, guess: string | undefined): string[] {
  if (!guess) return [];
  return [
    `${name} has bytes that are not Unicode, which were read as ${guess}. If its letters are wrong, set input.encoding.`,
  ];
}

/** A guess at the code page matters only to a line that is not ASCII. */
export function lineWarnings(file: string, line: string, guess: string | undefined): string[] {
  return guess && /\P{ASCII}/u.test(line) ? guessWarnings(file, guess) : [];
}

/** What an XML or HTML file says of itself, unless that is Unicode, which the bytes tell better. */
export function declaredCodePage(bytes: Buffer): string | undefined {
  const declaration = /^\s*<(?:\?xml[^>]*encoding|[\s\S]*<meta[^>]*charset)\s*=\s*["']?(?!utf)([\w-]+)/i;
  return declaration.exec(bytes.toString('latin1', 0, 2048))?.[1];
}

/** One damaged byte does not make a file another encoding. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const beyondAscii =
    sampleOf(bytes)
      .toString('utf8')
      .match(/[^\0-\x7f]/g) ?? [];
  return beyondAscii.filter((character) => character === '\uFFFD').length * 4 < beyondAscii.length;
}

async function likelyCodePages(bytes: Buffer): Promise<string[]> {
  const { analyse } = await import('chardet');
  const sample = sampleOf(bytes);
  const letters = sample.toString('latin1');
  // Latin letters with accents stand among plain ones. Where whole words have none of those, they alone tell the script.
  const words = letters.match(/(?:[\x80-\xff][\x40-\x7e]?){4,}/g) ?? [];
  const beyondAscii = (text: string): number => text.replace(/\p{ASCII}/gu, '').length;
  if (/[\x80-\xff]{4}/.test(letters) && beyondAscii(words.join('')) * 2 > beyondAscii(letters)) {
    const names = analyse(Buffer.from(words.join(' '), 'latin1')).map(({ name }) => name);
    return names.filter((name) => !/^(UTF|ASCII|ISO-8859-[129]$|windows-125[0247])/.test(name));
  }
  const guesses = analyse(sample).filter(({ name }) => !/^(UTF|ASCII)/.test(name));
  const western = guesses.find(({ name }) => /^(ISO-8859-1|windows-1252)$/.test(name))?.confidence ?? 0;
  // On a few accented letters the guesses are close, and Western European is by far the most common.
  return guesses.filter(({ confidence }) => confidence > western + 10).map(({ name }) => name);
}

/** The first lines that go beyond ASCII. They may come late, and the others tell nothing. */
function sampleOf(bytes: Buffer): Buffer {
  const text = bytes.toString('latin1');
  const start = Math.max(0, text.search(/[\x80-\xff]/) - 100);
  const lines = text.slice(start, start + SAMPLE_BYTES).split('\n');
  return Buffer.from(lines.filter((line) => /[\x80-\xff]/.test(line)).join('\n'), 'latin1');
}
