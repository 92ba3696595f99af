const BYTES_PER_TOKEN = 3.5;

/** A rough count, without a tokenizer. Bytes serve better than characters across scripts. */
export function tokensIn(text: string): number {
  return Math.ceil(Buffer.byteLength(text) / BYTES_PER_TOKEN);
}
