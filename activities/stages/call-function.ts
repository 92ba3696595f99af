import { withDeadline } from '../../shared/async/deadline.ts';
import { backoff, sleep } from '../../shared/async/sleep.ts';
import { digestOf } from '../../shared/digest.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Fault } from '../../shared/extraction/call-record.ts';
import type { StageDetails, StageOutcome } from '../../shared/jobs/results.ts';
import { storableText } from '../../shared/json/storable.ts';
import { parseJson, stringifyJson } from '../../shared/json/text.ts';
import type { StageIn } from '../../shared/pipeline/stages.ts';
import type { Scope, StepFunction } from '../../shared/pipeline/steps.ts';
import { type OpenDocument, scopeOf } from '../../shared/steps/document.ts';
import type { StageRun } from './stage-run.ts';

type Events = NonNullable<StageDetails['events']>;
/** Undefined when the document is dealt with in some other way. */
type Conclude = (returned: unknown) => StageOutcome | undefined | Promise<StageOutcome | undefined>;

const LONGEST_BACKOFF_MS = 30_000;

class TimedOut extends Error {}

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
  const { name, concurrency, maxAttempts, timeout } = stage.step;
  const fn = context.loaded.code.steps.get(name)?.fn as StepFunction;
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

  async function attempt(): Promise<{ returned: unknown } | { error: Fault }> {
    await signals.confirm();
    // A copy, since a function may change what it is given.
    const given = parseJson(stringifyJson(scope)) as unknown as Scope;
    const late = (): Error => new TimedOut(`It took longer than its timeout of ${timeout / 1000} s.`);
    try {
      return {
        returned: await withDeadline(signals.abort, timeout, late, async (signal) =>
          fn({ ...given, job: context.job.id, signal, idempotencyKey, record }),
        ),
      };
    } catch (error) {
      signals.abort.throwIfAborted();
      const kind = error instanceof TimedOut ? 'timeout' : 'function';
      return { error: { kind, message: storableText(`The function failed: ${messageOf(error)}`) } };
    }
  }

  return context.resources
    .limiterNamed([pipeline.name, name], { concurrency })
    .run(document.position, signals.stop, async () => {
      let ended = await attempt();
      for (let failures = 1; 'error' in ended && failures < maxAttempts; failures++) {
        await sleep(backoff(failures, LONGEST_BACKOFF_MS), signals.stop);
        ended = await attempt();
      }
      const outcome = 'error' in ended ? ended : await conclude(ended.returned);
      if (!outcome) return;
      const details = {
        ...('details' in outcome && outcome.details),
        ...(events.size > 0 && { events: Object.fromEntries(events) }),
      };
      await settle(document, { ...outcome, details });
    });
}
