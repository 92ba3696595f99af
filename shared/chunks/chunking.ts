export interface Chunking {
  /** The most in one chunk. Without it, a document is split only when a model says that it must be. */
  tokens?: number;
  overlap?: number;
}

export const SMALLEST_CHUNK = 100;
