import { FileReaders } from '../../activities/runtime/file-readers.ts';
import { MemoryBudget } from '../../activities/runtime/memory-budget.ts';
import type { Database } from '../../db/database.ts';
import { readOriginal } from '../../db/originals.ts';
import type { PageRequest } from '../../documents/image/page-image.ts';
import { FOR_PAGES, pageOf } from '../../documents/page-of.ts';

import { messageOf } from '../../shared/errors.ts';

export type ImageOptions = Omit<PageRequest, 'page'> & {
  /** As evidence names it, for an email's attachment or a file of a folder. */
  file?: string;
};

/** A parser takes half a second to start, so it outlasts the time that a reviewer spends on a document. */
const LINGER_MS = 300_000;
/** What a parser may take to draw one page. */
const PAGE_IMAGE_BYTES = 400_000_000;
const ORIGINAL_KEPT_MS = 60_000;

/** Draws the pages of stored originals. */
export class PageImages {
  private readonly readers = new FileReaders(LINGER_MS);
  private readonly memory = MemoryBudget.ofProcess();
  /** The pages of one file are mostly asked for together. */
  private last?: { digest: string; bytes: Promise<Buffer | undefined>; timer: NodeJS.Timeout };
  private turn = 0;

  constructor(private readonly database: Database) {}

  /** Undefined if the original is not stored. A fault is the file's. */
  async draw(
    { digest, name }: { digest: string; name: string },
    request: PageRequest & ImageOptions,
    signal: AbortSignal,
  ): Promise<Buffer | { fault: string } | undefined> {
    return this.readers.use(FOR_PAGES, this.turn++, signal, async (reader) => {
      const free = await this.memory.reserve(PAGE_IMAGE_BYTES, signal);
      try {
        const bytes = await this.originalOf(digest);
        return (
          bytes &&
          (await pageOf(reader, { name, bytes }, request).catch((error: unknown) => ({ fault: messageOf(error) })))
        );
      } finally {
        free();
      }
    });
  }

  close(): void {
    this.readers.close();
    this.forget();
  }

  private originalOf(digest: string): Promise<Buffer | undefined> {
    if (this.last?.digest === digest) return this.last.bytes;
    this.forget();
    const bytes = readOriginal(this.database, digest);
    bytes.then(
      (found) => found ?? this.forget(),
      () => this.forget(),
    );
    this.last = { digest, bytes, timer: setTimeout(() => this.forget(), ORIGINAL_KEPT_MS).unref() };
    return bytes;
  }

  private forget(): void {
    clearTimeout(this.last?.timer);
    this.last = undefined;
  }
}
