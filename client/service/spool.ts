import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { megabytes } from '../../documents/limits.ts';
import { Refused } from './refused.ts';

const IN_MEMORY_BYTES = 1_000_000;

/** A stream that has come in whole. A large one waits on disk, so that slow senders hold no memory. */
export class Spool implements AsyncDisposable {
  size = 0;
  private chunks: Uint8Array[] = [];
  private file?: FileHandle;

  static async of(stream: AsyncIterable<Uint8Array>, maxBytes: number): Promise<Spool> {
    const spool = new Spool();
    try {
      for await (const chunk of stream) {
        checkSize(spool.size + chunk.length, maxBytes);
        await spool.add(chunk);
      }
    } catch (error) {
      await spool[Symbol.asyncDispose]();
      throw error;
    }
    return spool;
  }

  async read(): Promise<Buffer> {
    if (!this.file) return Buffer.concat(this.chunks);
    const bytes = Buffer.allocUnsafe(this.size);
    for (let at = 0; at < this.size; ) at += (await this.file.read(bytes, at, this.size - at, at)).bytesRead;
    return bytes;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.file?.close();
  }

  private async add(chunk: Uint8Array): Promise<void> {
    this.size += chunk.length;
    this.chunks.push(chunk);
    if (this.size <= IN_MEMORY_BYTES) return;
    this.file ??= await namelessFile();
    await this.file.appendFile(Buffer.concat(this.chunks));
    this.chunks = [];
  }
}

export function checkSize(bytes: number, maxBytes: number): void {
  if (bytes > maxBytes) throw new Refused('too-large', `A document may have up to ${megabytes(maxBytes)}. Split it.`);
}

/** Without a name, it is gone also after a kill. */
async function namelessFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `tercet-upload-${randomUUID()}`);
  const file = await open(path, 'ax+', 0o600);
  await unlink(path);
  return file;
}
