import { type CachedReply, readAttempts, readCache } from '../../shared/db/calls.ts';
import { type OpenDocument, openDocuments, type StageQuery } from '../../shared/db/documents.ts';
import { digestOf } from '../../shared/digest.ts';
import { Inquiry, modelFor } from '../../shared/extraction/inquiry.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import type { Range } from '../../shared/jobs/job.ts';
import type { JobContext } from '../jobs/job-context.ts';

/** A document's inquiry, brought up to date from the ledger. */
export interface Case {
  position: number;
  stage: string;
  inquiry: Inquiry;
  /** The ledger's key for each revision. */
  keys: string[];
  /** Earlier jobs' replies, by key. */
  cache: Map<string, CachedReply>;
}

/** The documents of a range that a model stage has yet to settle, a page at a time. */
export async function* openCases(
  context: JobContext,
  name: string,
  stage: ModelStage,
  range: Range,
): AsyncIterable<Case[]> {
  const query = stageQuery(context, name, stage, range);
  for await (const page of openDocuments(context.database, query)) yield await casesOf(context, name, stage, page);
}

export function stageQuery({ job }: JobContext, name: string, { buildsOn }: ModelStage, range: Range): StageQuery {
  return { ...range, job: job.key, stage: name, buildsOn, withText: true };
}

export async function casesOf(
  context: JobContext,
  name: string,
  stage: ModelStage,
  documents: OpenDocument[],
): Promise<Case[]> {
  const { database, job } = context;
  const models = await Promise.all(
    Array.from({ length: stage.revisions }, (_, revision) => context.model(modelFor(stage, revision))),
  );
  const fixed = digestOf([stage.system, stage.schema]);
  const cases = documents.map(({ position, ...document }) => {
    const question = stage.questionFor(document);
    const asked = digestOf([fixed, question.user]);
    const keys = models.map(({ identity }, revision) => digestOf([identity, asked, revision]));
    return { position, stage: name, inquiry: new Inquiry(stage, question), keys };
  });

  const byPosition = new Map(cases.map(({ position, inquiry }) => [position, inquiry]));
  const [attempts, cache] = await Promise.all([
    readAttempts(database, job.key, [...byPosition.keys()], name),
    readCache(
      database,
      cases.flatMap(({ keys }) => keys),
      job.options,
    ),
  ]);
  for (const attempt of attempts) byPosition.get(attempt.position)?.note(attempt.revision, attempt);
  return cases.map((open) => ({ ...open, cache }));
}
