// Drafts live on the server. The browser's storage has each only until the server has it.

import { parseJson, stringifyJson } from '../../../shared/json/text.ts';
import type { ReviewDraft } from '../../../shared/review/types.ts';
import { type DocumentName, pathOf, type Refusal, request } from '../api.ts';
import { notifyOfFault } from '../notices.tsx';
import { caller } from '../session.ts';

const PAUSE_MS = 250;
const RETRY_MS = 1000;
const LASTING_REFUSALS = [400, 403, 413];

/** By path: this tab's last word on a draft, and since when the server has had it. */
const written = new Map<string, { draft: ReviewDraft | null; sentAt: number }>();
let timer: ReturnType<typeof setTimeout> | undefined;
let sending = Promise.resolve();

const prefix = (): string => `draft ${JSON.stringify(caller.value?.name)} `;

/** Null discards it. */
export function saveDraft(name: DocumentName, draft: ReviewDraft | null): void {
  written.set(pathOf(name), { draft, sentAt: Infinity });
  try {
    localStorage.setItem(prefix() + pathOf(name), stringifyJson(draft));
  } catch {
    localStorage.removeItem(prefix() + pathOf(name)); // It is full, so the server gets the only copy.
  }
  timer ??= setTimeout(sendDrafts, PAUSE_MS);
}

/** @param stored what the server had, in answer to a request made at `askedAt`. */
export function draftOf(name: DocumentName, stored: ReviewDraft | undefined, askedAt: number): ReviewDraft | undefined {
  const own = written.get(pathOf(name));
  return own && own.sentAt > askedAt ? (own.draft ?? undefined) : stored;
}

/** The server has deleted it with the decision. */
export function forgetDraft(name: DocumentName, key: string): void {
  if (written.get(pathOf(name))?.draft?.key !== key) return;
  written.set(pathOf(name), { draft: null, sentAt: performance.now() });
  localStorage.removeItem(prefix() + pathOf(name));
}

/** Also those that an earlier page could not send. */
export function sendDrafts(): Promise<void> {
  clearTimeout(timer);
  timer = undefined;
  for (const key of Object.keys(localStorage).filter((one) => one.startsWith(prefix()))) {
    const draft = parseJson(localStorage.getItem(key) ?? 'null') as ReviewDraft | null;
    if (!written.has(key.slice(prefix().length))) written.set(key.slice(prefix().length), { draft, sentAt: Infinity });
  }
  sending = sending.then(sendUnsent);
  return sending;
}

async function sendUnsent(): Promise<void> {
  for (const [path, entry] of written) {
    if (entry.sentAt !== Infinity) continue;
    const { draft } = entry;
    const isSettled = await request(draft ? 'PUT' : 'DELETE', `${path}/draft`, { body: draft ?? undefined }).then(
      () => true,
      (refusal: Refusal) => {
        if (LASTING_REFUSALS.includes(refusal.status))
          notifyOfFault(new Error(`A draft was not saved. ${refusal.message}`));
        return refusal.status === 404 || LASTING_REFUSALS.includes(refusal.status);
      },
    );
    if (!isSettled) timer ??= setTimeout(sendDrafts, RETRY_MS);
    else if (written.get(path) === entry) {
      entry.sentAt = performance.now();
      localStorage.removeItem(prefix() + path);
    }
  }
}
