import { fittedStage } from '../activities/stages/model-stage.ts';
import { loadPipeline } from '../loader/load.ts';
import type { NewDocument, Part } from '../shared/documents.ts';
import { TercetError } from '../shared/errors.ts';
import { type Box, unpackWords } from '../shared/evidence/boxes.ts';
import { DocumentCalls } from '../shared/extraction/document-calls.ts';
import { placeholdersFor } from '../shared/extraction/placeholders.ts';
import type { ModelStage } from '../shared/extraction/question.ts';
import type { Failure } from '../shared/jobs/job.ts';
import { inputSource } from '../shared/pipeline/input.ts';
import type { PipelineSource } from '../shared/pipeline/source.ts';
import { isAskingStage, stagesOf } from '../shared/pipeline/stages.ts';
import { NO_DOCUMENT, type OpenDocument } from '../shared/steps/document.ts';
import { type Documents, openInput } from './input.ts';

export interface ReadOptions {
  /** A pipeline or its file, whose `input` settings are used. */
  pipeline?: string | PipelineSource;
  /** Also gives the chunks into which that pipeline's first model step splits each document. */
  chunks?: boolean;
  onNotice?: (message: string) => void;
}

export interface ReadPage extends Pick<Part, 'page' | 'file' | 'sheet' | 'ocr'> {
  start: number;
  end: number;
  words: (Box & { text: string; start: number; end: number })[];
}

/** A document as a job would have it. Offsets count UTF-16 units of its text. */
export interface ReadDocument {
  id: string;
  text: string;
  pages: ReadPage[];
  /** The scans and images that a model gets as files, if it takes them. */
  files: string[];
  /** `message` is what the model gets for each. */
  chunks?: { start: number; end: number; message: string }[];
  warnings: string[];
  error: Failure | null;
}

/** Reads documents as a job would. It needs no server and calls no model. */
export async function* read(documents: Documents, options: ReadOptions = {}): AsyncIterable<ReadDocument> {
  const { pipeline, chunks, onNotice } = options;
  const loaded = pipeline === undefined ? undefined : await loadPipeline(pipeline, {}, onNotice);
  let chunksOf: ((document: NewDocument) => ReadDocument['chunks']) | undefined;
  if (chunks) {
    const first =
      loaded &&
      stagesOf(loaded.pipeline)
        .filter(isAskingStage)
        .find(({ phase }) => phase !== 'splitting' && phase !== 'choosing');
    if (!first)
      throw new TercetError(
        'usage',
        'Chunks depend on a model and a step. Name a pipeline that has them, with --pipeline.',
      );
    const { earlier, example } = placeholdersFor(first, loaded.pipeline);
    const stage = await fittedStage(first, loaded, example);
    chunksOf = (document) =>
      document.status === 'pending' ? chunksIn(stage, { ...NO_DOCUMENT, ...document, earlier }) : [];
  }
  const settings = loaded ?? { input: inputSource.parse({}), folder: process.cwd(), ownFiles: [] };
  for await (const document of await openInput(documents, { ...settings, onNotice })) {
    const { id, text, attachments = [], warnings = [], error } = document;
    const files = attachments.map(({ name }) => name);
    yield {
      id,
      text,
      pages: pagesOf(document),
      files,
      ...(chunksOf && { chunks: chunksOf(document) }),
      warnings,
      error,
    };
  }
}

function chunksIn(stage: ModelStage, document: OpenDocument): ReadDocument['chunks'] {
  return new DocumentCalls(stage, document).questions.map((question) => {
    const { start = 0, end = document.text.length } = question.scope.excerpt.chunk ?? {};
    return { start, end, message: question.formFor(stage.models[0] ?? '').user };
  });
}

function pagesOf({ text, parts = [] }: NewDocument): ReadPage[] {
  return parts.flatMap(({ start, page, file, sheet, ocr, words = '' }, index) => {
    if (page === undefined && sheet === undefined) return [];
    const placed = unpackWords(words).map(({ line: _line, start: from, end: to, ...box }) => ({
      text: text.slice(start + from, start + to),
      start: start + from,
      end: start + to,
      ...box,
    }));
    return { page, file, sheet, ocr, start, end: parts[index + 1]?.start ?? text.length, words: placed };
  });
}
