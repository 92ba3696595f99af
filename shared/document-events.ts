import type { DocumentStatus } from './jobs/results.ts';
import type { Change } from './review/changes.ts';

/** Something that has happened to a document. */
export type DocumentEvent = { at: Date; version: number | null } & (
  | { type: 'version' /** Null if its original is not kept. */; bytes: number | null }
  | { type: 'job'; job: string; status: DocumentStatus; reopenedBy?: string }
  | {
      type: 'decision';
      job: string;
      step: string;
      verdict: 'approve' | 'reject';
      isCorrected: boolean;
      /** Only if it is corrected. */
      changes?: Change[];
      note: string | null;
      /** Null if that was not recorded. */
      by: string | null;
    }
);

export function describeEvent(event: DocumentEvent): string {
  if (event.type === 'version') {
    return event.bytes === null
      ? 'came'
      : `came, with ${event.bytes.toLocaleString('en')} byte${event.bytes === 1 ? '' : 's'}`;
  }
  if (event.type === 'job') {
    return `${event.reopenedBy ? `reopened by ${event.reopenedBy} in` : 'taken by'} job ${event.job}: ${event.status}`;
  }
  const verdict = event.verdict === 'reject' ? 'rejected' : event.isCorrected ? 'corrected' : 'approved';
  const note = event.note ? `: ${event.note.replaceAll('\n', ' ')}` : '';
  return `${verdict} at step ${event.step}${event.by ? ` by ${event.by}` : ''}${note}`;
}
