import { createHash, hash } from 'node:crypto';
import { extname } from 'node:path';
import { digestOf } from '../shared/digest.ts';
import type { NewDocument, Original } from '../shared/documents.ts';
import { READERS_VERSION } from '../shared/engine-version.ts';
import { documentOf } from './document.ts';
import type { FileReader, ReadSettings } from './file-reader.ts';
import { LIMITS, tooLarge } from './limits.ts';
import { formatOf, isImage } from './sniff.ts';
import { bytesOf, type Source, stampOf } from './source.ts';

/** Whether a file is for a worker to read. Text needs no parser, and only this process has a function that was passed to it. */
export async function isForWorkers(name: string, head: Buffer, reader: FileReader): Promise<boolean> {
  const { ofWorkers, ocrEngine } = reader.settings;
  if (!ofWorkers || typeof ocrEngine === 'function' || head.length === 0) return false;
  const own = reader.customReaderOf(name);
  if (own) return typeof own !== 'function';
  const format = await formatOf(name, head).catch(() => undefined);
  if (format === undefined || format === 'text') return false;
  return workersHaveAllReaders(reader.settings) || format === 'pdf' || isImage(format);
}

/** So that they can read whatever a file holds. */
export function workersHaveAllReaders({ readers }: ReadSettings): boolean {
  return readers.every(([, reader]) => typeof reader !== 'function');
}

export function unreadDocument(id: string, original: Original, { ofWorkers }: ReadSettings): NewDocument {
  const document = documentOf(id, { text: '' });
  if (document.error) return document;
  const digest = original.digest ?? hash('sha256', original.bytes ?? '');
  const name = original.name ?? id;
  // A name tells the format at most by its ending, but a folder's text names the folder, and a user's reader is told the name.
  const reading = digestOf([
    READERS_VERSION,
    digest,
    name.endsWith('/') || ofWorkers?.readers ? name : extname(name).toLowerCase(),
    { ...ofWorkers, timeout: undefined },
  ]);
  return { ...document, status: 'pending', reading, original };
}

/** Of a file that can be opened again, only the digest is kept, so that its job can start before it is stored. */
export async function originalIn(source: Source, canReopen: boolean): Promise<Original> {
  const { stats } = source;
  if (!stats || !canReopen) return { bytes: await bytesOf(source), stamp: stats && stampOf(stats) };
  if (stats.size > LIMITS.fileBytes) throw tooLarge('it is', LIMITS.fileBytes);
  const digest = createHash('sha256');
  for await (const chunk of source.chunks()) digest.update(chunk);
  return { digest: digest.digest('hex'), stamp: stampOf(stats) };
}
