import type { Attachment } from '../attachment.ts';
import { sumOf } from '../lists.ts';
import { CallError, type ModelRequest } from './call.ts';
import type { FileKind, ModelSettings } from './settings.ts';

const MEGABYTE = 1_000_000;
const MOST_NAMED = 10;
const PLURALS: Record<FileKind, string> = { pdf: 'PDF files', image: 'images' };

/** Other providers take none until `files` says so: a server may drop a file in silence, and answer all the same. */
const TAKEN_BY: Record<string, FileKind[]> = {
  openai: ['pdf', 'image'],
  anthropic: ['pdf', 'image'],
  openrouter: ['pdf', 'image'],
  gemini: ['image'],
  mock: ['pdf', 'image'],
};

/** Of one request. Bytes are those of the files, before base64. */
interface FileLimits {
  pages?: number;
  bytes?: number;
  imageBytes?: number;
}

/** Up to version 4.5, whose window is 200,000 tokens. */
const OLDER_CLAUDE = /^claude-(3|[a-z]+-4(-[0-5])?(-\d{8})?$)/;

function limitsOf({ provider, model }: ModelSettings): FileLimits {
  if (provider === 'openai') return { bytes: 50 * MEGABYTE };
  if (provider !== 'anthropic') return {};
  return { pages: OLDER_CLAUDE.test(model) ? 100 : 600, bytes: 96 * MEGABYTE, imageBytes: 10 * MEGABYTE };
}

export function kindOfFile({ mediaType }: Attachment): FileKind {
  return mediaType === 'application/pdf' ? 'pdf' : 'image';
}

export function attachmentsOf({ messages }: Pick<ModelRequest, 'messages'>): Attachment[] {
  return messages.flatMap(({ attachments = [] }) => attachments);
}

export function pagesIn(attachments: Attachment[]): number {
  return sumOf(attachments, ({ pages }) => pages);
}

/** Why the model cannot be sent these files in one request, with the remedy. Undefined when it can. */
export function untakenFiles(settings: ModelSettings, attachments: Attachment[]): string | undefined {
  const problem = kindProblem(settings, attachments) ?? sizeProblem(limitsOf(settings), attachments);
  return problem && `Model ${settings.model} ${problem}.`;
}

function kindProblem({ provider, files }: ModelSettings, attachments: Attachment[]): string | undefined {
  const taken = files ?? TAKEN_BY[provider] ?? [];
  const untaken = attachments.filter((file) => !taken.includes(kindOfFile(file)));
  if (untaken.length === 0) return undefined;
  const kinds = [...new Set(untaken.map(kindOfFile))];
  return (
    `takes no ${kinds.map((kind) => PLURALS[kind]).join(' or ')}, and there is no text to read in ${named(untaken)}: ` +
    `choose another model, leave input.ocr on, or set files: [${[...taken, ...kinds].join(', ')}] if it does take them`
  );
}

function sizeProblem(limits: FileLimits, attachments: Attachment[]): string | undefined {
  const { pages = Infinity, bytes = Infinity, imageBytes = Infinity } = limits;
  const large = attachments.filter((file) => kindOfFile(file) === 'image' && bytesIn(file) > imageBytes);
  if (large.length > 0) {
    return `takes images of at most ${megabytes(imageBytes)}, so not ${named(large)}: save them smaller`;
  }
  const tooMuch = (limit: string, amount: string | number) =>
    `takes at most ${limit} in a request, not the ${amount} of ${named(attachments)}: split the document, or leave input.ocr on`;
  if (pagesIn(attachments) > pages) return tooMuch(`${pages} pages as files`, pagesIn(attachments));
  const total = sumOf(attachments, bytesIn);
  return total > bytes ? tooMuch(`${megabytes(bytes)} of files`, megabytes(total)) : undefined;
}

/** A provider that refuses an input does not say which pages it held, and they may be the cause. */
export function namingFiles(error: CallError, request: ModelRequest): CallError {
  const attachments = attachmentsOf(request);
  if (error.action !== 'fail-call' || attachments.length === 0) return error;
  return new CallError(error.action, error.kind, `${error.message} Sent as files: ${named(attachments)}.`);
}

/** Names hold commas of their own. */
function named(attachments: Attachment[]): string {
  const names = attachments.slice(0, MOST_NAMED).map(({ name }) => name);
  const others = attachments.length - names.length;
  return [...names, ...(others > 0 ? [`and ${others} more`] : [])].join('; ');
}

function bytesIn({ base64 }: Attachment): number {
  return Buffer.byteLength(base64, 'base64');
}

function megabytes(bytes: number): string {
  return `${Math.ceil(bytes / MEGABYTE)} MB`;
}
