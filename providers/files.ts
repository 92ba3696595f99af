import type { Attachment } from '../shared/attachment.ts';
import { sumOf } from '../shared/lists.ts';
import { kindOfFile, named, pagesIn } from '../shared/models/files.ts';
import type { FileKind, ModelSettings } from '../shared/models/settings.ts';
import type { Abilities } from './description.ts';
import { abilitiesOf } from './registry.ts';

const MEGABYTE = 1_000_000;
const PLURALS: Record<FileKind, string> = { pdf: 'PDF files', image: 'images' };

/** Why the model cannot be sent these files in one request, with the remedy. Undefined when it can. */
export function untakenFiles(settings: ModelSettings, attachments: Attachment[]): string | undefined {
  if (attachments.length === 0) return undefined;
  const { files = [], fileLimits = {} } = abilitiesOf(settings);
  const problem = kindProblem(settings.files ?? files, attachments) ?? sizeProblem(fileLimits, attachments);
  return problem && `Model ${settings.model} ${problem}.`;
}

function kindProblem(taken: FileKind[], attachments: Attachment[]): string | undefined {
  const untaken = attachments.filter((file) => !taken.includes(kindOfFile(file)));
  if (untaken.length === 0) return undefined;
  const kinds = [...new Set(untaken.map(kindOfFile))];
  return (
    `takes no ${kinds.map((kind) => PLURALS[kind]).join(' or ')}, and there is no text to read in ${named(untaken)}: ` +
    `choose another model, leave input.ocr on, or set files: [${[...taken, ...kinds].join(', ')}] if it does take them`
  );
}

function sizeProblem(
  { pages = Infinity, bytes = Infinity }: NonNullable<Abilities['fileLimits']>,
  attachments: Attachment[],
): string | undefined {
  const tooMuch = (limit: string, amount: string | number) =>
    `takes at most ${limit} in a request, not the ${amount} of ${named(attachments)}: split the document, or leave input.ocr on`;
  if (pagesIn(attachments) > pages) return tooMuch(`${pages} pages as files`, pagesIn(attachments));
  const total = sumOf(attachments, ({ base64 }) => Buffer.byteLength(base64, 'base64'));
  return total > bytes ? tooMuch(`${megabytes(bytes)} of files`, megabytes(total)) : undefined;
}

function megabytes(bytes: number): string {
  return `${Math.ceil(bytes / MEGABYTE)} MB`;
}
