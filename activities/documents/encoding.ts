import { isUtf8 } from 'node:buffer';

const BYTE_ORDER_MARKS: [bytes: number[], encoding: string][] = [
  [[0xff, 0xfe, 0, 0], 'utf-32le'],
  [[0, 0, 0xfe, 0xff], 'utf-32be'],
  [[0xff, 0xfe], 'utf-16le'],
  [[0xfe, 0xff], 'utf-16be'],
];
const SAMPLE_BYTES = 64 * 1024;

/** UTF-16 and UTF-32, which cannot be split at newline bytes. Told by a mark, or by where the zero bytes stand. */
export function wideEncodingOf(bytes: Buffer): string | undefined {
  const marked = BYTE_ORDER_MARKS.find(([mark]) => mark.every((byte, index) => bytes[index] === byte));
  if (marked) return marked[1];
  const sample = bytes.subarray(0, 4096);
  if (!sample.includes(0)) return undefined;
  const zerosAt = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) < sample.length / 16) return undefined;
  if (odd > 10 * even) return 'utf-16le';
  return even > 10 * odd ? 'utf-16be' : undefined;
}

/** The text of a file in any encoding, without its byte-order mark. */
export async function decode(bytes: Buffer): Promise<string> {
  const wide = wideEncodingOf(bytes);
  if (!wide && isMostlyUtf8(bytes)) return bytes.toString('utf8').replace(/^\uFEFF/, '');
  const { default: iconv } = await import('iconv-lite');
  const candidates = wide ? [wide] : await likelyCodePages(bytes);
  return iconv.decode(bytes, candidates.find((name) => iconv.encodingExists(name)) ?? 'windows-1252');
}

/** One damaged byte does not make a file another encoding. */
function isMostlyUtf8(bytes: Buffer): boolean {
  if (isUtf8(bytes)) return true;
  const beyondAscii = bytes.toString('utf8').match(/[^\0-\x7f]/g) ?? [];
  return beyondAscii.filter((character) => character === '\uFFFD').length * 4 < beyondAscii.length;
}

async function likelyCodePages(bytes: Buffer): Promise<string[]> {
  const { analyse } = await import('chardet');
  const guesses = analyse(bytes.subarray(0, SAMPLE_BYTES)).filter(({ name }) => !/^(UTF|ASCII)/.test(name));
  const western = guesses.find(({ name }) => /^(ISO-8859-1|windows-1252)$/.test(name))?.confidence ?? 0;
  // On a few accented letters the guesses are close, and Western European is by far the most common.
  return guesses.filter(({ confidence }) => confidence > western + 10).map(({ name }) => name);
}
