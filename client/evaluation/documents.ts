import { statSync } from 'node:fs';
import { recordDocument } from '../../documents/document.ts';
import { findFiles } from '../../documents/inputs.ts';
import type { NewDocument } from '../../shared/documents.ts';
import { TercetError } from '../../shared/errors.ts';
import { groupBy } from '../../shared/lists.ts';
import type { FreshPipeline } from '../../shared/pipeline/pipeline.ts';
import { openInput } from '../input.ts';
import { type Case, GOLD_FILE } from './cases.ts';

/** A document for each case, in order, as this pipeline reads it. Cases are checked now, and files read later. */
export async function openCases(cases: Case[], loaded: FreshPipeline): Promise<AsyncIterable<NewDocument>> {
  const records = cases.map((one) => recordOf(one, loaded));
  const read = await openFiles(
    cases.flatMap(({ file }) => file ?? []),
    loaded,
  );
  return (async function* () {
    for (const [index, { file }] of cases.entries()) {
      const record = records[index] as NewDocument;
      yield file === undefined ? record : { ...(await read(file)), id: record.id, input: record.input };
    }
  })();
}

function recordOf({ record, place, file }: Case, { input }: FreshPipeline): NewDocument {
  // Cases may be written with `id` and `text` although the pipeline's inputs have other keys.
  const keys = { id: 'id' in record ? undefined : input.id, text: 'text' in record ? undefined : input.text };
  const document = recordDocument(record, place, keys, file === undefined ? undefined : '');
  if (document.error) throw new TercetError('usage', document.error.message);
  return document;
}

/** Gives a function that must be asked for the paths in their order, since files are read ahead as one stream. */
async function openFiles(paths: string[], loaded: FreshPipeline): Promise<(path: string) => Promise<NewDocument>> {
  const open = (inputs: string[], group?: 'folder'): Promise<AsyncIterable<NewDocument>> =>
    openInput(inputs, { input: { ...loaded.input, rows: false, group }, folder: loaded.folder, ownFiles: [] });
  const uses = groupBy(paths, (path) => path);
  const files = new Set([...uses.keys()].filter((path) => !statSync(path, { throwIfNoEntry: false })?.isDirectory()));
  const stream = files.size > 0 ? (await open([...files]))[Symbol.asyncIterator]() : undefined;
  const kept = new Map<string, NewDocument>();

  async function readFile(path: string): Promise<NewDocument> {
    const [next, [found]] = await Promise.all([stream?.next(), findFiles([path], [])]);
    files.delete(path);
    // That lets the readers go.
    if (files.size === 0) await stream?.return?.();
    if (next && !next.done && next.value.id === found?.path) return next.value;
    await stream?.return?.();
    throw notOne(path);
  }

  async function readFolder(path: string): Promise<NewDocument> {
    const members = (await findFiles([path], [])).map((file) => file.path).filter((name) => !GOLD_FILE.test(name));
    const documents: NewDocument[] = [];
    for await (const document of await open(members, 'folder')) documents.push(document);
    if (documents.length !== 1) throw notOne(path);
    return documents[0] as NewDocument;
  }

  return async (path) => {
    const document = kept.get(path) ?? (await (files.has(path) ? readFile(path) : readFolder(path)));
    if (uses.get(path)?.length !== 1) kept.set(path, document);
    return document;
  };
}

function notOne(path: string): TercetError {
  return new TercetError('usage', `${path} is not one document. Give each of its documents a case of its own.`);
}
