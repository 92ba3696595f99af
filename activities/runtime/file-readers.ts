import type { FileReader, ReadSettings } from '../../documents/file-reader.ts';
import { PARSERS } from '../../documents/parsers/pool.ts';
import { digestOf } from '../../shared/digest.ts';
import { PrioritySemaphore } from '../calls/priority-semaphore.ts';

const LINGER_MS = 5000;

/** A worker's readers of files. Their parsers are shared by its shards, and end when there is nothing to read. */
export class FileReaders {
  private readonly readers = new Map<string, FileReader>();
  private readonly slots = new PrioritySemaphore();
  private linger: NodeJS.Timeout | undefined;

  constructor(private readonly lingerMs = LINGER_MS) {
    // One more, whose bytes are fetched while the parsers are busy.
    this.slots.resize(PARSERS + 1);
  }

  /** @param rank the lowest goes first, so that a job's first shard gets on to its next stage soon. */
  async use<Value>(
    settings: ReadSettings,
    rank: number,
    signal: AbortSignal,
    read: (reader: FileReader) => Promise<Value>,
  ): Promise<Value> {
    const { FileReader } = await import('../../documents/file-reader.ts');
    await this.slots.take(rank, signal);
    clearTimeout(this.linger);
    const reader = this.readers.get(digestOf(settings)) ?? new FileReader(settings);
    this.readers.set(digestOf(settings), reader);
    try {
      return await read(reader);
    } finally {
      this.slots.give();
      if (this.slots.isIdle) this.linger = setTimeout(() => this.close(), this.lingerMs).unref();
    }
  }

  close(): void {
    for (const { parsers } of this.readers.values()) parsers.close();
    this.readers.clear();
  }
}
