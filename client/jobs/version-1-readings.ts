import { hash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Sql } from '../../db/database.ts';
import { hasVersion1Documents, readNotesOn, readPresentVersions } from '../../db/versions.ts';
import { FileReader, type ReadSettings } from '../../documents/file-reader.ts';
import { documentInFile } from '../../documents/original.ts';
import type { NewDocument } from '../../shared/documents.ts';
import { stringifyJson } from '../../shared/json/text.ts';

/**
 * Format version 1 kept no originals, and knows a document by what was read from it. So such a file is read here, as it was
 * then. If that gives the same text, it is the same version, with its decisions and its unfinished job.
 */
export async function* withVersion1Readings(
  sql: Sql,
  pipeline: string,
  settings: ReadSettings,
  documents: AsyncIterable<NewDocument>,
): AsyncIterable<NewDocument> {
  if (!(await hasVersion1Documents(sql, pipeline))) return yield* documents;
  const reader = new FileReader({ ...settings, ocr: false });
  try {
    for await (const document of documents) {
      const { id, input, original, reading } = document;
      const [version] = reading ? await readPresentVersions(sql, pipeline, [id], []) : [];
      // One that failed may well have done so for want of OCR.
      const isKnown = version?.original === null && version.status !== 'failed';
      const bytes = isKnown && (original?.bytes ?? (await readFile(id).catch(() => undefined)));
      const read =
        bytes && (await documentInFile(id, { name: original?.name ?? id, bytes: Buffer.from(bytes) }, reader));
      if (!read || version?.reading !== readingDigestOf(read)) {
        yield document;
        continue;
      }
      // In the order of that time, since a job's fingerprint covers these keys.
      const { text, status, error, attachments } = read;
      const { parts, warnings } = { ...read, ...(await readNotesOn(sql, pipeline, id)) };
      yield {
        id,
        text,
        input,
        status,
        error,
        parts,
        attachments,
        warnings,
        original: { ...original, digest: undefined, bytes },
      };
    }
  } finally {
    reader.parsers.close();
  }
}

/** As the column `reading` of a version has it. */
export function readingDigestOf({ text, attachments }: NewDocument): string {
  return hash('md5', text + (attachments ? stringifyJson(attachments) : ''));
}
