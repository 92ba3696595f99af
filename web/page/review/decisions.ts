import type { ReviewDecision } from '../../../shared/review/types.ts';
import { linkToDocument } from '../address.ts';
import { type DocumentName, Refusal, request } from '../api.ts';
import { dismiss, notify, notifyOfFault } from '../notices.tsx';
import { pathOfWait, type Wait } from './claim.ts';
import { forgetDraft } from './drafts.ts';

const UNDO_MS = 5000;
/** For an undo to reach the server. */
const LEEWAY_MS = 1000;
const RETRY_MS = 1000;

export interface Decided extends DocumentName, Wait {
  label: string;
  decision: ReviewDecision & { key: string };
}

let undoLast: (() => void) | undefined;

export const undoLastDecision = (): void => undoLast?.();

/** Resolves once the server has checked and saved it. It can then be undone for a few seconds. */
export async function decide(decided: Decided, onUnsure: () => void): Promise<void> {
  const { pipeline, id, label, decision } = decided;
  await send(decided, UNDO_MS + LEEWAY_MS, onUnsure);
  const show = (): void => location.assign(linkToDocument(pipeline, id));

  // The server takes it also if this page has gone. Sending it again tells how that went.
  const confirming = setTimeout(() => {
    if (undoLast === undo) undoLast = undefined;
    send(decided, 0).then(
      () => forgetDraft(decided, decision.key),
      ({ message, isUnsure }: Refusal) =>
        isUnsure ||
        notify(`refused ${id}`, {
          text: `Your decision on ${label} was not taken. ${message}`,
          isFault: true,
          actions: [{ label: 'Open', act: show }],
        }),
    );
  }, UNDO_MS + LEEWAY_MS);
  function undo(): void {
    undoLast = undefined;
    clearTimeout(confirming);
    dismiss('decision');
    request('DELETE', `${pathOfWait(decided)}/decision`, { query: { key: decision.key } }).then(show, notifyOfFault);
  }
  undoLast = undo;
  notify('decision', {
    text: `${decision.verdict === 'approve' ? 'Approved' : 'Rejected'} ${label}.`,
    actions: [{ label: 'Undo', act: undo }],
    milliseconds: UNDO_MS,
  });
}

/** Until there is an answer. The decision's key makes that safe. */
async function send(decided: Decided, delayMs: number, onUnsure?: () => void): Promise<void> {
  for (let mayBeSaved = delayMs === 0; ; mayBeSaved = true) {
    try {
      return await request('POST', pathOfWait(decided), { body: { ...decided.decision, delayMs } });
    } catch (error) {
      const { status, message, isUnsure } = error as Refusal;
      const isAboutIt = status === 409 || status === 422;
      if (!isUnsure) throw mayBeSaved && !isAboutIt ? new Refusal(0, `The decision may be saved. ${message}`) : error;
      onUnsure?.();
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}
