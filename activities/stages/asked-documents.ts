import { readAttempts } from '../../db/calls.ts';
import { openDocuments, type Reserve, type Selection } from '../../db/job-documents.ts';
import { DocumentCalls } from '../../shared/extraction/document-calls.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import { rankOf } from '../../shared/jobs/plan.ts';
import { groupBy } from '../../shared/lists.ts';
import type { AskingStage } from '../../shared/pipeline/stages.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';
import type { JobContext } from '../runtime/job-context.ts';

/** A document's calls, brought up to date from the ledger. */
export interface AskedDocument {
  position: number;
  stage: string;
  /** Its calls' turn for a slot. */
  rank: number;
  documentCalls: DocumentCalls;
}

/** The documents that a model stage has admitted and has yet to settle, a page at a time. */
export async function* openAskedDocuments(
  context: JobContext,
  stage: AskingStage,
  asking: ModelStage,
  selection: Selection,
): AsyncIterable<AskedDocument[]> {
  const reserve: Reserve = (bytes) => context.reserveForScans(bytes, new AbortController().signal);
  for await (const page of openDocuments(context.database, context.job.key, stage, selection, reserve)) {
    yield await askedDocumentsOf(context, stage.name, asking, page);
  }
}

export async function askedDocumentsOf(
  context: JobContext,
  stage: string,
  asking: ModelStage,
  documents: OpenDocument[],
): Promise<AskedDocument[]> {
  const attempts = await readAttempts(
    context.database,
    context.job.key,
    documents.map(({ position }) => position),
    stage,
  );
  const byPosition = groupBy(attempts, ({ position }) => position);
  const stageIndex = context.stages.findIndex(({ name }) => name === stage);
  return (await context.withExamples(stage, documents)).map((document) => {
    const { position, feedback } = document;
    const round = feedback.filter(({ stages }) => stages.includes(stage)).length;
    return {
      position,
      stage,
      rank: rankOf(context.job, position, stageIndex),
      documentCalls: new DocumentCalls(asking, document, { round, attempts: byPosition.get(position) }),
    };
  });
}
