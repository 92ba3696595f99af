import { readAttempts } from '../../shared/db/calls.ts';
import { openDocuments, type Selection } from '../../shared/db/documents.ts';
import { Dossier } from '../../shared/extraction/dossier.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import { groupBy } from '../../shared/lists.ts';
import type { AskingStage } from '../../shared/pipeline/stages.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';
import type { JobContext } from '../jobs/job-context.ts';

/** A document's dossier, brought up to date from the ledger. */
export interface Case {
  position: number;
  stage: string;
  dossier: Dossier;
}

/** The documents that a model stage has admitted and has yet to settle, a page at a time. */
export async function* openCases(
  context: JobContext,
  stage: AskingStage,
  asking: ModelStage,
  selection: Selection,
): AsyncIterable<Case[]> {
  for await (const page of openDocuments(context.database, context.job.key, stage, selection)) {
    yield await casesOf(context, stage.name, asking, page);
  }
}

export async function casesOf(
  { database, job }: JobContext,
  stage: string,
  asking: ModelStage,
  documents: OpenDocument[],
): Promise<Case[]> {
  const attempts = await readAttempts(
    database,
    job.key,
    documents.map(({ position }) => position),
    stage,
  );
  const byPosition = groupBy(attempts, ({ position }) => position);
  return documents.map((document) => {
    const { position, feedback } = document;
    const round = feedback.filter(({ stages }) => stages.includes(stage)).length;
    return { position, stage, dossier: new Dossier(asking, document, { round, attempts: byPosition.get(position) }) };
  });
}
