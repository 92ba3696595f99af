import { groupBy } from '../../shared/consensus/arithmetic.ts';
import { readAttempts } from '../../shared/db/calls.ts';
import { type OpenDocument, openDocuments, type StageQuery } from '../../shared/db/documents.ts';
import { Dossier } from '../../shared/extraction/dossier.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import type { Range } from '../../shared/jobs/job.ts';
import type { JobContext } from '../jobs/job-context.ts';

/** A document's dossier, brought up to date from the ledger. */
export interface Case {
  position: number;
  stage: string;
  dossier: Dossier;
}

/** The documents of a range that a model stage has yet to settle, a page at a time. */
export async function* openCases(
  context: JobContext,
  name: string,
  stage: ModelStage,
  range: Range & Pick<StageQuery, 'positions'>,
): AsyncIterable<Case[]> {
  const query = { ...range, job: context.job.key, stage: name, buildsOn: stage.buildsOn, withText: true };
  for await (const page of openDocuments(context.database, query)) yield await casesOf(context, name, stage, page);
}

export async function casesOf(
  { database, job }: JobContext,
  name: string,
  stage: ModelStage,
  documents: OpenDocument[],
): Promise<Case[]> {
  const attempts = await readAttempts(
    database,
    job.key,
    documents.map(({ position }) => position),
    name,
  );
  const byPosition = groupBy(attempts, ({ position }) => position);
  return documents.map((document) => {
    const { position } = document;
    return { position, stage: name, dossier: new Dossier(stage, document, byPosition.get(position) ?? []) };
  });
}
