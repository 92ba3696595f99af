import { createContext, Script } from 'node:vm';
import { Escape, guarded, owned } from '../../loader/guard.ts';
import { codeOf, messageOf } from '../../shared/errors.ts';
import type { Fault } from '../../shared/extraction/call-record.ts';
import { storableText } from '../../shared/json/storable.ts';
import { parseJson } from '../../shared/json/text.ts';
import type { Scope, StepContext, StepFunction } from '../../shared/pipeline/steps.ts';

/** One call of a user's function, as data. */
export interface Call extends Pick<StepContext, 'job' | 'idempotencyKey'> {
  /** As JSON, so that each call gets a copy of its own. */
  scope: string;
  timeout: number;
}

export interface Caller extends Pick<StepContext, 'signal' | 'record'> {
  /** Hears of a fault that comes when the call has ended. */
  onLate(cause: string): void;
}

/** A final error is not worth another attempt, which would also repeat an effect. */
export type Ending = { returned: unknown } | { error: Fault; isFinal: boolean };

class TimedOut extends Error {}

const STOPPABLE = new Script('run()');
let stage: { run?: () => unknown } | undefined;
/** How long calls have kept the thread in all. That time does not count against the other calls in flight. */
let blockedMs = 0;

export function failure(kind: 'function' | 'timeout', cause: string, isFinal: boolean): Ending {
  return { error: { kind, message: storableText(`The function failed: ${cause}`) }, isFinal };
}

export function neverYielded(timeout: number): Ending {
  const cause = `It took longer than its timeout of ${timeout / 1000} s without yielding, as in an endless loop.`;
  return failure('timeout', cause, true);
}

/** Calls a function in this process. It never rejects. */
export async function callHere(fn: StepFunction, call: Call, caller: Caller): Promise<Ending> {
  const { scope, timeout, job, idempotencyKey } = call;
  const controller = new AbortController();
  const { signal } = controller;
  const context = { ...(parseJson(scope) as unknown as Scope), job, signal, idempotencyKey, record: caller.record };
  const onLate = ({ message }: Escape): void => caller.onLate(message);
  // The function's listeners run within it.
  const abort = (reason: unknown): void => owned({ onEscape: onLate }, () => controller.abort(reason));
  let timer: NodeJS.Timeout | undefined;
  let blockedBefore = blockedMs;
  function expire(): void {
    const owed = blockedMs - blockedBefore;
    blockedBefore = blockedMs;
    if (owed >= 1) timer = setTimeout(expire, owed);
    else abort(new TimedOut(`It took longer than its timeout of ${timeout / 1000} s.`));
  }
  const forward = (): void => abort(caller.signal.reason);
  const aborted = new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  aborted.catch(() => {});
  caller.signal.addEventListener('abort', forward);
  timer = setTimeout(expire, timeout);

  function run(): Promise<unknown> {
    const returned = stoppable(() => fn(context), timeout);
    blockedBefore = blockedMs;
    return Promise.race([returned, aborted]).finally(() => clearTimeout(timer));
  }
  try {
    return { returned: await guarded(run, onLate) };
  } catch (error) {
    if (codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return neverYielded(timeout);
    if (error instanceof Escape) abort(error);
    return failure(error instanceof TimedOut ? 'timeout' : 'function', messageOf(error), error instanceof Escape);
  } finally {
    clearTimeout(timer);
    caller.signal.removeEventListener('abort', forward);
  }
}

/** V8 can stop a script, and so whatever that calls up to its first `await`. */
function stoppable(run: () => unknown, timeout: number): unknown {
  stage ??= createContext({});
  stage.run = run;
  const start = performance.now();
  try {
    return STOPPABLE.runInContext(stage, { timeout: Math.ceil(timeout), displayErrors: false });
  } finally {
    stage.run = undefined;
    blockedMs += performance.now() - start;
  }
}
