import { AsyncLocalStorage } from 'node:async_hooks';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { decode } from '../documents/encoding.ts';
import { unreadable } from '../documents/files.ts';

interface Watcher {
  /** Grows by the absolute path of each file that is read. */
  files: Set<string>;
  /** Default: written to standard error. */
  onNotice?: (message: string) => void;
}

// Every kind of step reads files of its own, and none of them can forget to report one here.
const watchers = new AsyncLocalStorage<Watcher>();
let watching = 0;

export async function watchingFiles<Value>(watcher: Watcher, load: () => Promise<Value>): Promise<Value> {
  watching++;
  try {
    return await watchers.run(watcher, load);
  } finally {
    // While it is on, it slows every promise of the process.
    if (--watching === 0) watchers.disable();
  }
}

/** Of a file that a pipeline names. One written on Windows works everywhere. */
export function pathOf(file: string, folder: string): string {
  return resolve(folder, file.replaceAll('\\', '/'));
}

export function noteFile(path: string): void {
  watchers.getStore()?.files.add(resolve(path));
}

/** The text of a pipeline, or of a file that one names. */
export async function readOwnFile(path: string): Promise<string> {
  const bytes = await readFile(path).catch((error: unknown) => Promise.reject(unreadable(path, error)));
  const { text, guess } = await decode(bytes);
  if (guess) {
    const { onNotice = console.error } = watchers.getStore() ?? {};
    const word = /[\p{L}\p{N}]{0,20}\P{ASCII}[\p{L}\p{N}]{0,20}/u.exec(text)?.[0];
    onNotice(`${path} is not Unicode, so its encoding is a guess: ${guess}, as in "${word}". Save it as UTF-8.`);
  }
  noteFile(path);
  return text;
}
