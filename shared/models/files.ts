import type { Attachment } from '../attachment.ts';
import { sumOf } from '../lists.ts';
import { CallError, type ModelRequest } from './call.ts';
import type { FileKind } from './settings.ts';

const MOST_NAMED = 10;

export function kindOfFile({ mediaType }: Attachment): FileKind {
  return mediaType === 'application/pdf' ? 'pdf' : 'image';
}

export function attachmentsOf({ messages }: Pick<ModelRequest, 'messages'>): Attachment[] {
  return messages.flatMap(({ attachments = [] }) => attachments);
}

export function pagesIn(attachments: Attachment[]): number {
  return sumOf(attachments, ({ pages }) => pages);
}

/** A provider that refuses an input does not say which pages it held, and they may be the cause. */
export function namingFiles(error: CallError, request: ModelRequest): CallError {
  const attachments = attachmentsOf(request);
  if (error.action !== 'fail-call' || attachments.length === 0) return error;
  return new CallError(error.action, error.kind, `${error.message} Sent as files: ${named(attachments)}.`);
}

/** Names hold commas of their own. */
export function named(attachments: Attachment[]): string {
  const names = attachments.slice(0, MOST_NAMED).map(({ name }) => name);
  const others = attachments.length - names.length;
  return [...names, ...(others > 0 ? [`and ${others} more`] : [])].join('; ');
}
