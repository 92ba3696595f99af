import { z } from 'zod';
import { readLooseJson } from '../../shared/replies/loose-json.ts';

/** Providers write a result's id and usage before or after the reply, within this many bytes of an end. */
const END_BYTES = 16_384;

/** What is known of a line of results that is too long to hold. */
export const longLineShape = z.object({
  custom_id: z.string(),
  isTooLong: z.literal(true),
  usage: z.unknown().optional(),
});

/** Keeps only the ends of a line as it streams by. */
export class LongLine {
  private readonly head: Buffer;
  private tail: Buffer;

  constructor(start: Uint8Array[]) {
    const whole = Buffer.concat(start);
    this.head = Buffer.from(whole.subarray(0, END_BYTES));
    this.tail = Buffer.from(whole.subarray(-END_BYTES));
  }

  push(piece: Uint8Array): void {
    this.tail = Buffer.concat([this.tail, piece.subarray(-END_BYTES)]).subarray(-END_BYTES);
  }

  /** Within a string a quotation mark is escaped, so the reply's own text cannot pass for these keys. */
  summary(): Record<keyof z.output<typeof longLineShape>, unknown> {
    const ends = `${this.head}\n${this.tail}`;
    const id = /"(?:custom_id|key)"\s*:\s*"([^"\\]*)"/.exec(ends)?.[1];
    const key = /"usage(?:Metadata)?"\s*:\s*(?=\{)/.exec(ends);
    const usage = key && readLooseJson(ends, key.index + key[0].length);
    return { custom_id: id, isTooLong: true, usage: usage && 'value' in usage ? usage.value : null };
  }
}
