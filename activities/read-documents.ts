import { basename } from 'node:path';
import { countsIn, readRow } from '../db/jobs.ts';
import { readOriginal } from '../db/originals.ts';
import { isOutage } from '../db/outage.ts';
import { findReading, listUnread, type Reading, saveReading, type UnreadDocument } from '../db/readings.ts';
import type { FileReader, ReadSettings } from '../documents/file-reader.ts';
import { INSTALL_LIBREOFFICE } from '../documents/omissions.ts';
import { documentInFile } from '../documents/original.ts';
import { loadReading } from '../loader/load-reading.ts';
import { sleep } from '../shared/async/sleep.ts';
import { messageOf, TercetError } from '../shared/errors.ts';
import type { JobOptions } from '../shared/jobs/job.ts';
import { FILES_MISSING } from '../shared/jobs/obstacles.ts';
import { CallError } from '../shared/models/call.ts';
import type { ReadingSettings } from '../shared/pipeline/input.ts';
import type { JobContext } from './runtime/job-context.ts';
import type { StopSignals } from './runtime/stop-signals.ts';
import { TryLater } from './runtime/try-later.ts';
import type { WorkerContext } from './runtime/worker-context.ts';
import type { StageReport, StageTask } from './stages/stage-run.ts';
import { runStageWork } from './stages/stragglers.ts';

/** How often a file is held while it is read: here, on its way to a parser, there, and as its scans come back and are saved. */
const COPIES = 8;
const POLL_MS = 100;
/** Files that take longer to come may have nobody to store them. */
const MISSING_AFTER_MS = 10_000;

/** Turns the stored originals of a shard into text, and saves each as soon as it is read. */
export function readDocuments(worker: WorkerContext, task: StageTask): Promise<StageReport> {
  return runStageWork(worker, task, async (context, { signals }, { notePassed }) => {
    const { database, job } = context;
    const settings = await settingsOf(context);
    for (let lastCame = Date.now(); ; ) {
      // Released documents have been read, and the others in their range belong to other shards.
      const unread = task.range.releasedGroup === undefined ? await listUnread(database, job.key, task.range) : [];
      if (unread.length === 0) return { openCalls: 0, sentBack: 0, counts: countsIn(await readRow(database, job.id)) };
      // Of those with the same content, the first fills the cache for the others.
      const stored = new Map(unread.toReversed().flatMap((one) => (one.size === null ? [] : [[one.reading, one]])));
      await signals.all(
        [...stored.values()]
          .reverse()
          .map((document) => readOne(context, settings, signals, document).then(() => notePassed(1))),
      );
      if (stored.size > 0) lastCame = Date.now();
      else if (Date.now() - lastCame < MISSING_AFTER_MS) await sleep(POLL_MS, signals.stop);
      else {
        const isOldest = (await listUnread(database, job.key, { first: 0, end: task.range.first })).length === 0;
        throw new TryLater('Its files have not been stored yet.', POLL_MS, isOldest ? FILES_MISSING : undefined);
      }
    }
  });
}

/** A worker may lack a language or a module that the client had. */
function settingsOf({ job, loaded }: JobContext): Promise<ReadSettings> {
  return loadReading(job.options.reading as ReadingSettings, loaded.folder).catch((error: unknown) => {
    throw new CallError('pause', 'code', `A worker cannot read the files. ${messageOf(error)} Then resume the job.`);
  });
}

/** A user's reader may have been mended since. So may an engine, but that is often paid for. */
function mayReuse(reader: FileReader, { cache }: JobOptions, found: Reading & { name: string }): boolean {
  const { readers, ocrEngine } = reader.settings;
  const isOnlyPages = found.parts?.every(({ page, file }) => page !== undefined && file === undefined);
  const isWithoutReader = readers.length === 0 || (isOnlyPages && !reader.customReaderOf(found.name));
  // The user may have done as its warning says.
  const lackedLibreOffice = found.warnings?.some((warning) => warning.includes(INSTALL_LIBREOFFICE));
  return Boolean(isWithoutReader) && !lackedLibreOffice && (!ocrEngine || cache !== false);
}

function readOne(
  { database, job, resources }: JobContext,
  settings: ReadSettings,
  signals: StopSignals,
  document: UnreadDocument,
): Promise<void> {
  const { position, id, name, original, size } = document;
  return resources.readers.use(settings, position, signals.stop, async (reader) => {
    const free = await resources.memory.reserve(COPIES * (size ?? 0), signals.stop);
    try {
      const found = await findReading(database, document.reading);
      const known = found && mayReuse(reader, job.options, found) ? found : undefined;
      const bytes = known ? undefined : await readOriginal(database, original).catch(pauseForStore);
      const reading = known
        ? renamed(known, known.name, name)
        : bytes && (await untilStopped(documentInFile(id, { name, bytes }, reader), signals));
      if (reading) await saveReading(database, job.key, position, reading);
    } finally {
      free();
    }
  });
}

/** This worker may lack the settings of the object store, or the right to read it. */
function pauseForStore(error: unknown): never {
  if (!(error instanceof TercetError) || isOutage(error)) throw error;
  throw new CallError('pause', 'originals', `${error.message} Then resume the job.`);
}

/** A parser that is ended with its worker must not pass for a bad file, and a long scan must not hold up a cancel. */
function untilStopped(reading: Promise<Reading>, { abort }: StopSignals): Promise<Reading> {
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(abort.reason);
    abort.addEventListener('abort', stop);
    reading.then(resolve, reject).finally(() => abort.removeEventListener('abort', stop));
    if (abort.aborted) stop();
  });
}

/** A reading names its file in its warnings and its attachments. */
function renamed(reading: Reading, from: string, to: string): Reading {
  const [old, own] = [basename(from), basename(to)];
  const inWarning = (text: string): string =>
    text
      .split(from)
      .map((piece) => piece.split(old).join(own))
      .join(to);
  return {
    ...reading,
    warnings: reading.warnings?.map(inWarning),
    attachments: reading.attachments?.map((file) =>
      file.name.startsWith(old) ? { ...file, name: own + file.name.slice(old.length) } : file,
    ),
  };
}
