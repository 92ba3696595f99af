/** In characters, and many times what any model can write in one reply. */
export const LONGEST_REPLY = 8_000_000;
export const TOO_LONG = 'The reply is longer than 8,000,000 characters, or than 16 MB as it was sent.';
/** Of a whole response, or of one line of a batch's results. No more than this is ever held. */
export const MOST_RESPONSE_BYTES = 16_000_000;

/** Of a reply that cannot be used, no more than this is stored or shown to the model again. */
const LONGEST_UNUSABLE = 50_000;
const KEPT_AT_EACH_END = 2000;

/** The text itself, or its two ends if it is longer than `limit`. */
export function abridged(text: string, limit = LONGEST_UNUSABLE, kept = KEPT_AT_EACH_END): string {
  if (text.length <= limit) return text;
  const gap = `\n[… ${(text.length - 2 * kept).toLocaleString('en')} characters left out …]\n`;
  // A copy, since a slice would keep the whole text in memory.
  return Buffer.from(text.slice(0, kept) + gap + text.slice(-kept)).toString();
}
