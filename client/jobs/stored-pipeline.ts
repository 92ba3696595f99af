import { dirname, resolve } from 'node:path';
import { loadPipeline } from '../../loader/load.ts';
import { TercetError } from '../../shared/errors.ts';
import { misfitOf } from '../../shared/jobs/continuation.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import { codeFits } from '../../shared/pipeline/code.ts';
import { type FreshPipeline, type LoadedPipeline, NO_CODE } from '../../shared/pipeline/pipeline.ts';
import { environmentFor } from '../environment.ts';
import type { Servers } from '../servers.ts';
import { currentPathOf, isThere } from './moved-file.ts';

/** Enough for a job that has no code, and for closing any job's batches. */
export async function withoutCode(servers: Servers, job: JobDefinition): Promise<LoadedPipeline> {
  const { pipeline } = job;
  const file = await fileOf(servers, job);
  const env = await environmentFor(servers, file);
  return {
    pipeline: { ...pipeline, codeDigest: null },
    code: NO_CODE,
    env,
    file,
    folder: file ? dirname(file) : resolve(),
  };
}

/** A stored job's pipeline, joined with its code from the file that it came from. */
export async function withCode(servers: Servers, job: JobDefinition): Promise<LoadedPipeline> {
  const { id, pipeline } = job;
  if (pipeline.codeDigest === null) return withoutCode(servers, job);
  const file = await fileOf(servers, job);
  if (file && !isThere(file)) {
    const remedy = "Run this command in the project's folder, or put the file back";
    throw new TercetError('usage', `Job ${id} needs its pipeline's code, and ${file} is no longer there. ${remedy}.`);
  }
  const loaded = file ? await loadPipeline(file, servers.options.env) : undefined;
  if (loaded && codeFits(loaded, pipeline)) return { ...loaded, pipeline };
  if (loaded) throw new TercetError('usage', misfitOf(job, loaded).message);
  const remedy = 'Run it again as it was started, or continue it with a pipeline';
  throw new TercetError('usage', `Job ${id} needs its pipeline's code, and it was started by a program. ${remedy}.`);
}

/** A job's pipeline as its file is now. Undefined if a program has started it, or the file has gone. */
export async function latestOf(servers: Servers, job: JobDefinition): Promise<FreshPipeline | undefined> {
  const file = await fileOf(servers, job);
  const loaded = file && isThere(file) ? await loadPipeline(file, servers.options.env) : undefined;
  return loaded?.pipeline.name === job.pipeline.name ? loaded : undefined;
}

async function fileOf(servers: Servers, { pipeline, options: { file } }: JobDefinition): Promise<string | undefined> {
  return file && currentPathOf(servers, pipeline.name, file);
}
