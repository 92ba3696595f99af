import { resolve } from 'node:path';
import { JobIsSealed, type Known } from '../../db/append-documents.ts';
import { readDefinition } from '../../db/jobs.ts';
import { listJobsOf } from '../../db/open-jobs.ts';
import { isOutage } from '../../db/outage.ts';
import { badDocument } from '../../documents/document.ts';
import type { InputFile } from '../../documents/inputs.ts';
import { readDocuments } from '../../documents/read.ts';
import { WatchedFiles } from '../../documents/watched-files.ts';
import { loadPipeline } from '../../loader/load.ts';
import { sleep } from '../../shared/async/sleep.ts';
import { digestOf } from '../../shared/digest.ts';
import type { NewDocument } from '../../shared/documents.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import type { Result } from '../../shared/jobs/results.ts';
import { codeFits } from '../../shared/pipeline/code.ts';
import { splitOf } from '../../shared/pipeline/pipeline.ts';
import type { PipelineSource } from '../../shared/pipeline/source.ts';
import { OnlyNew } from '../jobs/only-new.ts';
import { withVersion1Readings } from '../jobs/version-1-readings.ts';
import type { Servers } from '../servers.ts';
import { checkWritable } from '../writable.ts';
import type { Feed } from './feed.ts';
import { followResults } from './follow-results.ts';
import { Intake } from './intake.ts';
import type { WatchOptions } from './options.ts';
import { tend } from './tend.ts';

const SETTLE_MS = 2000;
const LOOK_MS = 250;
const GROUP = { documents: 200, bytes: 20_000_000 };

/** Keeps a job open on some folders or globs, and gives each result line as it comes. It ends with `signal`, or with its job. */
export async function* watch(
  servers: Servers,
  pipeline: string | PipelineSource,
  inputs: readonly string[],
  { outputFile, ...options }: WatchOptions & { outputFile?: string },
): AsyncIterable<Result> {
  if (inputs.includes('-'))
    throw new TercetError('usage', 'Standard input cannot be watched. Name a folder, a glob or a file.');
  const loaded = await loadPipeline(pipeline, servers.options.env, servers.options.onNotice);
  await checkWritable(outputFile, [loaded.ownFiles, inputs].flat());
  const files = new WatchedFiles(inputs, {
    ownFiles: [loaded.ownFiles, outputFile ?? []].flat(),
    settleMs: options.settleMs ?? SETTLE_MS,
    byFolder: loaded.input.group !== undefined,
  });
  await files.ready(); // A wrong path is told before any server starts.

  const source = `files ${digestOf(inputs.map((input) => resolve(input)).sort()).slice(0, 16)}`;
  const intake = await Intake.open(servers, loaded, options, { source, worksHere: !options.detach });
  const { id, worker } = intake.launched;
  const ending = new AbortController();
  const signal = AbortSignal.any([ending.signal, servers.lost, ...[worker?.broken ?? [], options.signal ?? []].flat()]);
  const stopTending = tend(servers, intake);
  let taking: Promise<void> | undefined;
  try {
    const database = await servers.database();
    await worker?.doChoresOf(intake.presentFeed.job, loaded.env);
    for (const older of await listJobsOf(database, loaded.pipeline.name, source)) {
      if (codeFits(loaded, (await readDefinition(database, older.id)).pipeline)) worker?.accept(older.id, loaded);
    }
    const results = await followResults(servers, id, { ...options, signal });
    taking = takeFiles(servers, intake.presentFeed, files, signal).catch((error: unknown) => {
      if (!(error instanceof JobIsSealed)) ending.abort(error);
    });
    yield* results;
  } catch (error) {
    if (!options.signal?.aborted) throw error;
  } finally {
    ending.abort();
    await Promise.all([taking, stopTending(), worker?.stop()]);
  }
}

async function takeFiles(servers: Servers, feed: Feed, files: WatchedFiles, signal: AbortSignal): Promise<void> {
  /** A file that does not fit the pipeline's `input` would stop a run. Here it is found by halving, and fails alone. */
  async function take(units: InputFile[][]): Promise<void> {
    try {
      await offerAll(feed, await newDocumentsIn(servers, feed, units.flat()), signal);
    } catch (error) {
      if (!(error instanceof TercetError && error.kind === 'usage')) throw error;
      const half = units.length >> 1;
      if (half === 0) return offerAll(feed, [badDocument(units[0]?.[0]?.path ?? '', error.message)], signal);
      await take(units.slice(0, half));
      await take(units.slice(half));
    }
  }

  let told: string | undefined;
  for (;;) {
    const began = Date.now();
    // A drive may be away for a while.
    const ready = await files.ready().catch((error: unknown) => {
      if (told !== messageOf(error)) servers.options.onNotice(`${messageOf(error)} It is still watched.`);
      told = messageOf(error);
      return [];
    });
    const listingMs = Date.now() - began;
    try {
      if (ready.length > 0) await take(ready);
      files.markTaken(ready.flat());
    } catch (error) {
      if (!isOutage(error)) throw error;
    }
    // A large folder is listed for at most a tenth of the time.
    await sleep(Math.max(LOOK_MS, 9 * listingMs), signal);
  }
}

async function newDocumentsIn(
  servers: Servers,
  { job, settings }: Feed,
  files: InputFile[],
): Promise<AsyncIterable<NewDocument>> {
  const filter = new OnlyNew(servers, job.pipeline.name);
  const changed = settings.group ? files : await filter.files(files);
  // With a raw path a file is read at once, and so is stored together with its document.
  const all = readDocuments(
    changed.map((file) => ({ ...file, rawPath: file.rawPath ?? Buffer.from(file.path) })),
    settings,
  );
  return filter.documents(withVersion1Readings(await servers.database(), job.pipeline.name, settings, all));
}

/** Of the documents that `OnlyNew` lets through. This source's jobs go on with their own, and a completed one has unfinished parts. */
function isWanted({ job }: Feed, { status, source }: Known): boolean {
  if (status === 'pending') return source !== job.source;
  return status === 'completed' ? splitOf(job.pipeline) !== undefined : status === 'failed' || status === 'cancelled';
}

async function offerAll(
  feed: Feed,
  documents: NewDocument[] | AsyncIterable<NewDocument>,
  signal: AbortSignal,
): Promise<void> {
  let [group, bytes]: [NewDocument[], number] = [[], 0];
  const retakes = (known: Known): boolean => isWanted(feed, known);
  async function flush(): Promise<void> {
    while (group.length > 0) {
      const outcomes = await Promise.all(group.map((document) => feed.offer({ document, retakes })));
      group = group.filter((_, index) => outcomes[index] === 'backlog');
      await sleep(group.length > 0 ? LOOK_MS : 0, signal);
    }
    bytes = 0;
  }
  for await (const document of documents) {
    bytes += (document.original?.bytes ?? document.text).length;
    if (group.push(document) >= GROUP.documents || bytes >= GROUP.bytes) await flush();
  }
  await flush();
}
