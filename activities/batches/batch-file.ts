import { randomBytes } from 'node:crypto';
import { appendFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { BatchCall } from '../../db/batches.ts';
import type { BatchApi } from '../../providers/batches/batch-api.ts';
import { estimateUsage } from '../../providers/estimate.ts';
import type { OpenCall } from '../../shared/extraction/question-calls.ts';
import type { OutputMode } from '../../shared/models/call.ts';
import type { Model } from '../calls/model.ts';

const BUFFER_LENGTH = 1_000_000;

/** A batch being packed into a file, so that it is never whole in memory. */
export class BatchFile {
  readonly nonce = randomBytes(6).toString('hex');
  readonly path: string;
  readonly lines: BatchCall[] = [];
  mode: OutputMode | null = null;
  /** In USD. */
  estimate = 0;
  private bytes = 0;
  private buffer = '';

  constructor(
    folder: string,
    readonly model: Model,
    readonly api: BatchApi,
    private readonly mostCalls: number,
  ) {
    this.path = join(folder, `${this.nonce}.jsonl`);
  }

  /** False when it is full. An empty file takes any call, and the provider says if that is too large. */
  async add(position: number, call: OpenCall): Promise<boolean> {
    const [{ limits }, { request }] = [this.api, call];
    if (this.lines.length >= Math.min(this.mostCalls, limits.requests)) return false;
    const { text, mode } = this.api.line(`${this.nonce}-${this.lines.length}`, await this.api.fitted(request));
    const bytes = this.bytes + Buffer.byteLength(text) + 1;
    if (bytes > limits.bytes && this.lines.length > 0) return false;

    this.lines.push(lineOf(position, call));
    this.mode ??= mode ?? null;
    this.estimate += this.model.price(estimateUsage(request, this.model.settings), 'batch') ?? 0;
    this.bytes = bytes;
    this.buffer += `${text}\n`;
    if (this.buffer.length > BUFFER_LENGTH) await this.flush();
    return true;
  }

  async flush(): Promise<void> {
    await appendFile(this.path, this.buffer);
    this.buffer = '';
  }

  discard(): Promise<void> {
    return rm(this.path, { force: true });
  }
}

export function lineOf(position: number, { questionCalls, revision, attempt }: OpenCall): BatchCall {
  return [position, questionCalls.scope.label, revision, attempt];
}

/** The index of the line that a result's id names. NaN for an id that is not this batch's. */
export function lineIndexOf(nonce: string, id: string): number {
  return Number(new RegExp(`^${nonce}-(0|[1-9]\\d*)$`).exec(id)?.[1]);
}
