import { condition, defineQuery, setHandler, workflowInfo } from '@temporalio/workflow';
import { isFinal } from '../shared/jobs/job.ts';
import { HAS_CAUGHT_UP } from '../shared/jobs/messages.ts';
import type { NextState, Transitioned } from '../shared/jobs/transition.ts';
import { controlActivities } from './activities.ts';
import type { Inbox } from './inbox.ts';
import { latest, show, shown } from './memo.ts';

/** The one writer of a job's state: to its row in Postgres, and then to its memo. */
export class JobState {
  /** Undefined until this run's first transition. */
  current: Transitioned | undefined;
  private isWriting = false;
  private lastAt = 0;
  private phaseBeforeStop: string | undefined;

  constructor(private readonly inbox: Inbox) {
    setHandler(defineQuery(HAS_CAUGHT_UP), () => Boolean(this.current) && !this.isWriting && !inbox.hasNews);
  }

  /** Writes the state, with all that has come in since the last time. Only one may be under way. */
  async transition(next: NextState): Promise<Transitioned> {
    const { inbox } = this;
    if (next.state !== 'running') inbox.obstacle = null;
    const { queues, obstacle } = inbox;
    this.lastAt = Math.max(Date.now(), this.lastAt + 1);
    this.isWriting = true;
    const { transitionJob } = controlActivities(queues.control, next.stopping ?? next.state);
    const job = workflowInfo().workflowId;
    this.current = await transitionJob({
      ...next,
      ...inbox.take(),
      job,
      at: this.lastAt,
      queue: queues.work,
      obstacle,
    });
    this.isWriting = false;
    this.showInMemo(next, this.current);
    return this.current;
  }

  /** Waits for something, and meanwhile answers each message with a transition to what `next` gives. */
  async stayUntil(isOver: () => boolean, next: () => NextState, onTransition?: () => void): Promise<void> {
    for (;;) {
      await condition(() => isOver() || this.inbox.hasNews);
      if (isOver()) return;
      await this.transition(next());
      onTransition?.();
    }
  }

  private showInMemo({ reason, stopping }: NextState, { state, counts, place }: Transitioned): void {
    const kind = state === 'running' ? this.inbox.obstacle : reason?.kind;
    const usualPhase = place?.phase ?? this.phaseBeforeStop ?? shown().phase;
    this.phaseBeforeStop = stopping && usualPhase;
    show({
      state,
      reason: kind ? { kind } : undefined,
      ...(state === 'running' ? latest(counts) : counts),
      ...place,
      phase: isFinal(state) ? 'finished' : (stopping ?? usualPhase),
    });
  }
}
