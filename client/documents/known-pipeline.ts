import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { listPipelines } from '../../db/document-history.ts';
import { TercetError } from '../../shared/errors.ts';
import { didYouMean } from '../../shared/suggest.ts';
import { environmentFor } from '../environment.ts';
import { isThere } from '../jobs/moved-file.ts';
import type { Servers } from '../servers.ts';

export interface KnownPipeline {
  name: string;
  file?: string;
}

/** A name or a path, or a pipeline that has been found already. */
export type PipelineName = string | KnownPipeline;

/**
 * A pipeline by its file or its name. Only the name is read from a file, so that one whose schemas or functions are gone
 * will do.
 */
export async function knownPipeline(servers: Servers, pipeline: PipelineName): Promise<KnownPipeline> {
  if (typeof pipeline === 'object') return pipeline;
  if (isThere(pipeline) && !statSync(pipeline, { throwIfNoEntry: false })?.isDirectory()) {
    const { readPipeline } = await import('../../loader/read.ts');
    const file = resolve(pipeline);
    const { value } = await readPipeline(pipeline, await environmentFor(servers, file));
    const { name } = Object(value);
    if (typeof name === 'string') return { name, file };
    throw new TercetError('usage', `${pipeline} is not a pipeline: it has no name.`);
  }
  const names = await listPipelines(await servers.database());
  if (names.includes(pipeline)) return { name: pipeline };
  throw new TercetError(
    'usage',
    `"${pipeline}" is neither a file nor the name of a pipeline that has run.${didYouMean(pipeline, names)}`,
  );
}
