const MB = 1_000_000;

/** docs/inputs.md states these. */
export const LIMITS = {
  fileBytes: 200 * MB,
  unpackedBytes: 500 * MB,
  textLength: 50 * MB,
  attachedBytes: 100 * MB,
  /** A larger image or scanned page is shrunk before it is attached. */
  pageBytes: 10 * MB,
  parserBytes: 2000 * MB,
  pages: 5000,
  /** Files within files, such as forwarded emails. */
  nestedFiles: 10,
  /** All the files within one, at any depth, such as those of an archive. */
  enclosedFiles: 1000,
  enclosedBytes: 200 * MB,
  /** Elements of markup, and values of a JSONL line. */
  nestedElements: 1000,
  idBytes: 1000,
};

export function megabytes(bytes: number): string {
  return `${bytes / MB} MB`;
}

export function tooLarge(what: string, limit: number): Error {
  return new Error(`${what} larger than the limit of ${megabytes(limit)}. Split it`);
}

export function checkPageCount(count: number): number {
  if (count > LIMITS.pages) throw new Error(`it has ${count} pages, more than the limit of ${LIMITS.pages}. Split it`);
  return count;
}

/** How much has been taken out of one file. */
export interface Enclosed {
  files: number;
  bytes: number;
}

export function checkEnclosed({ files, bytes }: Enclosed): void {
  if (files > LIMITS.enclosedFiles)
    throw new Error(`it holds more than the limit of ${LIMITS.enclosedFiles} files. Unpack it`);
  if (bytes > LIMITS.enclosedBytes) throw tooLarge('unpacked, it is', LIMITS.enclosedBytes);
}

export function tooDeep(limit: number): Error {
  return new Error(`it is nested deeper than the limit of ${limit} levels`);
}
