import { backoff, sleep } from '../../shared/async/sleep.ts';
import { digestOf } from '../../shared/digest.ts';
import type { StageDetails, StageOutcome } from '../../shared/jobs/results.ts';
import { storableText } from '../../shared/json/storable.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import type { StageIn } from '../../shared/pipeline/stages.ts';
import { type OpenDocument, scopeOf } from '../../shared/steps/document.ts';
import type { Ending } from '../functions/call.ts';
import type { StageRun } from './stage-run.ts';

type Events = NonNullable<StageDetails['events']>;
/** Undefined when the document is dealt with in some other way. */
type Conclude = (returned: unknown) => StageOutcome | undefined | Promise<StageOutcome | undefined>;

const LONGEST_BACKOFF_MS = 30_000;

/**
 * Calls a user's function for a document, within the step's limits, and settles it before the slot is given up.
 * @param effect stands for the document's content and values in the idempotency key.
 */
export function callFunction(
  run: StageRun,
  stage: StageIn<'running' | 'validating'>,
  document: OpenDocument,
  conclude: Conclude,
  effect?: string,
): Promise<void> {
  const { context, signals, settle } = run;
  const { name, type, concurrency, maxAttempts, timeout } = stage.step;
  const code = context.loaded.code.steps.get(name) ?? {};
  const { pipeline } = context.job;
  const scope = scopeOf(stage, document);
  const values = Object.values(scope.steps).map(({ value }) => value);
  const idempotencyKey = digestOf([pipeline.name, name, scope.id, scope.document, scope.input, effect ?? values]);
  const events = new Map<string, Events[string]>();

  function record(event: string, amount = 0): void {
    const key = storableText(String(event));
    const { count = 0, total = 0 } = events.get(key) ?? {};
    events.set(key, { count: count + 1, total: total + (Number.isFinite(amount) ? amount : 0) });
  }

  async function attempt(): Promise<Ending> {
    await signals.confirm();
    const label = `step "${name}", on document ${document.id},`;
    const call = { scope: stringifyJson(scope), job: context.job.id, idempotencyKey, timeout, type, label };
    const before = [...events];
    function onRerun(): void {
      events.clear();
      for (const [key, event] of before) events.set(key, event);
    }
    const ending = await context.resources.functions.call(code, call, { signal: signals.abort, record, onRerun });
    if ('error' in ending) signals.abort.throwIfAborted();
    return ending;
  }

  return context.resources
    .limiterNamed([pipeline.name, name], { concurrency })
    .run(document.position, signals.stop, async () => {
      let ended = await attempt();
      for (let failures = 1; 'error' in ended && !ended.isFinal && failures < maxAttempts; failures++) {
        await sleep(backoff(failures, LONGEST_BACKOFF_MS), signals.stop);
        ended = await attempt();
      }
      const outcome = 'error' in ended ? { error: ended.error } : await conclude(ended.returned);
      if (!outcome) return;
      const details = {
        ...('details' in outcome && outcome.details),
        ...(events.size > 0 && { events: Object.fromEntries(events) }),
      };
      await settle(document, { ...outcome, details });
    });
}
