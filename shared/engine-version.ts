/**
 * Rises when tercet's own prompts or readers change what a model is asked. It is part of a job's fingerprint, so the same
 * command then starts a new job, and does not mix two ways of asking in one. A test tells when they have changed.
 */
export const ENGINE_VERSION = 1;

/** Rises when a reader gives another text for some file, so that no reading from before is taken from the cache. */
export const READERS_VERSION = 1;

/**
 * Rises when documents are cut into other chunks, or their tables are joined otherwise. The ledger knows a chunk by its
 * span, so a job keeps the version that it began with, and the code must go on serving that. It is no part of a
 * fingerprint. A test tells when the chunks have changed.
 */
export const LAYOUT_VERSION = 2;
