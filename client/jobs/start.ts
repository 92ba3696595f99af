import { insertDocuments } from '../../db/job-documents.ts';
import { OriginalsWriter } from '../../db/originals.ts';
import { findMovedDocument } from '../../db/versions.ts';
import { loadPipeline } from '../../loader/load.ts';
import { readingSettingsOf } from '../../shared/pipeline/input.ts';
import type { PipelineSource } from '../../shared/pipeline/source.ts';
import { quoted } from '../../shared/shell.ts';
import { type Documents, openInput } from '../input.ts';
import { Job } from '../job.ts';
import type { Servers } from '../servers.ts';
import { checkWritable } from '../writable.ts';
import { type Launch, launchJob } from './launch.ts';
import { OnlyNew } from './only-new.ts';
import { withVersion1Readings } from './version-1-readings.ts';

/** @param launch.outputFile is not to be taken for an input. */
export async function startJob<Data>(
  servers: Servers,
  source: string | PipelineSource,
  documents: Documents,
  launch: Launch & { outputFile?: string },
): Promise<Job<Data>> {
  const loaded = await loadPipeline(source, servers.options.env, servers.options.onNotice);
  await checkWritable(launch.outputFile, [loaded.ownFiles, documents].flat());
  const filter = launch.onlyNew ? new OnlyNew(servers, loaded.pipeline.name) : undefined;
  const reading = readingSettingsOf(loaded.input);
  const input = await openInput(
    documents,
    {
      input: loaded.input,
      folder: loaded.folder,
      ownFiles: [loaded.ownFiles, launch.outputFile ?? []].flat(),
      onNotice: servers.options.onNotice,
      ofWorkers: reading,
    },
    {
      files: filter && ((files) => filter.files(files)),
      async *documents(all, settings) {
        const known = withVersion1Readings(await servers.database(), loaded.pipeline.name, settings, all);
        yield* filter ? filter.documents(known) : known;
      },
    },
  );
  const launched = await launchJob(servers, loaded, launch, {
    async fill(sql, key, note) {
      const originals = new OriginalsWriter(sql, key, (await servers.database()).objects);
      await insertDocuments(sql, key, input, { note, originals });
    },
    underWay: filter?.underWay,
    reading,
    service: loaded.service,
  });
  const { onNotice } = servers.options;
  const hasKeylessStore = loaded.pipeline.steps.some((step) => step.type === 'store' && !step.key);
  const moved = hasKeylessStore && (await findMovedDocument(await servers.database(), launched.id));
  if (moved) {
    onNotice(
      `${moved.id} now holds what was ${moved.before}. These ids are only places, so the stored rows will pass to other records. Give the documents ids of their own (input.id).`,
    );
  }
  if (filter) {
    if (launch.overwrite) onNotice('--overwrite does not reach the documents that --only-new leaves out.');
    onNotice(
      `Left out ${filter.leftOut.toLocaleString('en')} known ${filter.leftOut === 1 ? 'document' : 'documents'}.`,
    );
    for (const job of filter.underWay) {
      if (job !== launched.id)
        onNotice(`Some are under way in job ${job}. Without a worker: tercet resume ${quoted(job)}`);
    }
  }
  return new Job(servers, launched.id, launched);
}
