import type { Usage } from '../../shared/models/call.ts';
import type { Prompt } from '../output-modes.ts';

/** Ollama's smallest default window. */
const SMALLEST_WINDOW = 2048;
/** How many tokens of a prompt's start survive a cut. */
const KEPT_TOKENS = 4;
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}`;
/** Pieces that tokenizers hardly ever join: two unspaced characters, a word, three digits, a run of punctuation. */
const PIECE = new RegExp(
  String.raw`[${UNSPACED}]{1,2}|[^\s\p{L}\p{N}]?[[\p{L}\p{M}]--[${UNSPACED}]]{1,16}|\p{N}{1,3}|[^\s\p{L}\p{N}]+`,
  'gv',
);

/**
 * Ollama cuts a prompt that is longer than its window, answers what is left, and says nothing. The only trace is the
 * number of tokens that it read.
 */
export function wasTruncated({ system, messages }: Prompt, { input }: Usage, contextTokens?: number): boolean {
  const text = [system, ...messages.map(({ content }) => content)].join('\n');
  const bytes = Buffer.byteLength(text);
  const fewest = 0.8 * Math.min(text.match(PIECE)?.length ?? 0, bytes / 4);
  const most = bytes / 2.5 + (text.match(/\d/g)?.length ?? 0); // some tokenizers spend one on each digit
  if (most < (contextTokens ?? SMALLEST_WINDOW)) return false;
  if (input < fewest) return true;

  // A cut leaves a full window or half of one, and windows are powers of two unless the settings say otherwise.
  const windowNear = (tokens: number) => contextTokens ?? Math.max(SMALLEST_WINDOW, 2 ** Math.round(Math.log2(tokens)));
  const full = windowNear(input);
  if (input === full || input === full - 1) return most > full;
  const halved = windowNear(2 * input);
  return Math.abs(input - halved / 2) <= KEPT_TOKENS && most > halved;
}
