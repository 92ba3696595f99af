import type { Attachment } from '../../shared/attachment.ts';
import { digestOf } from '../../shared/digest.ts';
import type { NewDocument } from '../../shared/documents.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Failure } from '../../shared/jobs/job.ts';
import { type Origin, sketchOf } from '../../shared/splitting/identity.ts';
import type { Slice } from '../../shared/splitting/slice.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';
import type { StageRun } from '../stages/stage-run.ts';

export type PartContent = Pick<NewDocument, 'text' | 'parts' | 'attachments'> & Pick<Origin, 'digest' | 'sketch'>;

/** For a job that continues one of format version 1, which kept no settings. */
const PARSER_TIMEOUT_MS = 120_000;

/** Each slice with scans of only its own pages. Its digest goes by single pages, so it does not depend on its neighbours. */
export async function contentsOf(
  { context: { resources, job }, signals }: StageRun,
  { position }: OpenDocument,
  slices: Slice[],
): Promise<PartContent[] | { error: Omit<Failure, 'step'> }> {
  const settings = { timeout: job.options.reading?.timeout ?? PARSER_TIMEOUT_MS, readers: [] };

  async function pagesFrom({ base64, pages }: Attachment, ranges: [number, number][]): Promise<string[]> {
    if (pages === 1) return ranges.map(() => base64);
    return resources.readers.use(settings, position, signals.stop, ({ parsers }) =>
      parsers.run('pdfPages', base64, ranges),
    );
  }

  async function contentOf({ pages, text, parts, scans }: Slice): Promise<PartContent> {
    const [attachments, pictures]: [Attachment[], string[]] = [[], []];
    for (const { whole, range, file } of scans) {
      const singles = Array.from({ length: file.pages }, (_, index): [number, number] => [
        range[0] + index,
        range[0] + index,
      ]);
      const [base64 = '', ...each] = await pagesFrom(whole, [range, ...singles]);
      attachments.push({ ...file, base64 });
      pictures.push(...each.map((page) => digestOf(page)));
    }
    const texts = pages.map(({ content }) => content);
    const marks = { digest: digestOf([texts, pictures]), sketch: sketchOf([...texts, ...pictures].join(' ')) };
    return { text, parts, ...(attachments.length > 0 && { attachments }), ...marks };
  }

  try {
    const contents: PartContent[] = [];
    for (const slice of slices) contents.push(await contentOf(slice));
    return contents;
  } catch (error) {
    // A parser that is ended with its worker must not pass for a bad file.
    signals.stop.throwIfAborted();
    return { error: { kind: 'input', message: `Its scans could not be cut into parts: ${messageOf(error)}.` } };
  }
}
