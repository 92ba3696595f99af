import { Context } from '@temporalio/activity';
import { ApplicationFailure, ApplicationFailureCategory, TemporalFailure } from '@temporalio/common';
import { changeState, readRecord, UnknownJob } from '../../db/jobs.ts';
import { isOutage } from '../../db/outage.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { type Failure, HALT } from '../../shared/jobs/job.ts';
import { storableText } from '../../shared/json/storable.ts';
import { CallError } from '../../shared/models/call.ts';
import { type Assignment, declined } from './job-contexts.ts';
import { StopSignals } from './stop-signals.ts';

const HEARTBEAT_MS = 500;

/** Runs an activity's work with heartbeats, turns its cancellation into `StopSignals`, and gives its errors a action. */
export async function runActivity<Value>(
  { resources, shutdown }: Assignment,
  job: string,
  work: (signals: StopSignals, blame: (step: string) => void) => Promise<Value>,
): Promise<Value> {
  const activity = Context.current();
  const signals = new StopSignals();
  const abort = (): void => signals.abortFor(handedBack());

  async function onCancelled(): Promise<void> {
    const { reason } = activity.cancellationSignal;
    if (!activity.cancellationDetails?.cancelRequested) return signals.stopFor(handedBack());
    signals.stopFor(reason);
    const record = await readRecord(resources.database, job).catch(() => undefined);
    if (record?.state !== 'paused') signals.abortFor(reason);
  }

  let step: string | null = null;
  const heartbeats = setInterval(() => activity.heartbeat(), HEARTBEAT_MS);
  shutdown.addEventListener('abort', abort);
  if (shutdown.aborted) abort();
  activity.cancelled.catch(onCancelled);
  try {
    return await work(signals, (name) => {
      step = name;
    });
  } catch (error) {
    if (error instanceof TemporalFailure) throw error;
    if (shutdown.aborted) throw handedBack();
    if (error instanceof UnknownJob) {
      const remedy =
        'Give its client and its workers the same TERCET_DATABASE_URL, and each database a Temporal namespace';
      const message = `Job ${job} is not in this worker's database, and is left to others. ${remedy}.`;
      resources.tellOnce(message);
      throw declined(message);
    }
    if (!isOutage(error)) {
      const halt = haltFor(error, step);
      // Work that is stopped for this must find the job paused, or it would drop its calls in flight.
      if (halt.type === HALT.pause)
        await changeState(resources.database, job, 'paused', halt.details?.[0] as Failure).catch(() => {});
      throw halt;
    }
    resources.onNotice('A server does not answer. The job waits for it, and loses nothing.');
    throw ApplicationFailure.create({ type: 'Outage', message: messageOf(error), category: BENIGN });
  } finally {
    clearInterval(heartbeats);
    shutdown.removeEventListener('abort', abort);
  }
}

const { BENIGN } = ApplicationFailureCategory;

function handedBack(): ApplicationFailure {
  const message = 'The worker stopped, and left the rest to another.';
  return ApplicationFailure.create({ type: 'HandedBack', message, nextRetryDelay: '1ms', category: BENIGN });
}

/** Anything unforeseen fails the job at once: retrying a bug would hide it. */
function haltFor(error: unknown, step: string | null): ApplicationFailure {
  const message = storableText(messageOf(error));
  const kind = error instanceof CallError || error instanceof TercetError ? error.kind : 'internal';
  const type = error instanceof CallError && error.action === 'pause' ? HALT.pause : HALT.fail;
  const reason: Failure = { step, kind, message };
  const cause = kind === 'internal' && error instanceof Error ? error : undefined;
  return ApplicationFailure.create({ type, message, details: [reason], nonRetryable: true, cause, category: BENIGN });
}
