import { CancellationScope, setDefaultSignalHandler } from '@temporalio/workflow';
import type { Halt } from '../shared/jobs/job.ts';
import type { Arrivals, JobChanges, JobInput, JobMessage, JobQueues } from '../shared/jobs/messages.ts';
import { PAUSED_ON_REQUEST } from './halt.ts';
import { showObstacle } from './memo.ts';

/** What has been asked of a job, by its users, its workers and its shards. The job's workflow decides what follows. */
export class Inbox {
  halt: Halt | undefined;
  queues: JobQueues;
  changes: JobChanges;
  obstacle: string | null = null;
  /** What it has heard of an open job's documents in this run. */
  readonly arrivals: Arrivals = { total: 0, settled: 0, isOpen: true };
  private readonly wasOpen: boolean;
  /** Something has come in that the job's row does not show yet. */
  hasNews = false;

  constructor({ halt, queues, changes = {}, shards }: JobInput) {
    this.wasOpen = shards !== undefined;
    this.halt = halt;
    this.queues = queues;
    this.changes = changes;
    // One handler, since signals that came before the first task would reach several in the order of the handlers.
    setDefaultSignalHandler((...message) => this.receive(message as JobMessage));
    CancellationScope.current().cancelRequested.catch(() => this.receive(['cancel']));
  }

  /** The first reason stands, unless it is for a pause and the job is now to end. */
  requestHalt(halt: Halt): void {
    if (!this.halt || (this.halt.state === 'paused' && halt.state !== 'paused')) this.halt = halt;
    this.obstacle = null;
    this.hasNews = true;
  }

  /** The changes that have come in since the last time. */
  take(): JobChanges {
    const { changes } = this;
    this.changes = {};
    this.hasNews = false;
    return changes;
  }

  /** Several processes tell of them, in any order. */
  noteArrivals({ total, settled, isOpen }: Arrivals): void {
    if (settled > this.arrivals.settled) this.arrivals.settled = settled;
    this.arrivals.total = Math.max(this.arrivals.total, total);
    this.arrivals.isOpen &&= isOpen;
  }

  private receive([name, given]: JobMessage): void {
    switch (name) {
      case 'pause':
        // An open job's other pauses end by themselves, with a new day's budget or with a deploy.
        if (this.wasOpen && this.halt?.state === 'paused') this.halt = undefined;
        this.requestHalt(PAUSED_ON_REQUEST);
        break;
      case 'cancel':
        this.requestHalt({ state: 'cancelled', reason: given?.kind ? given : null });
        break;
      case 'resume':
        if (this.halt?.state === 'paused') this.halt = undefined;
        if (typeof given?.budget === 'number') this.changes.budget = given.budget;
        if (given?.holds === false) this.changes.holds = false;
        if (given?.queue) this.assign(given.queue);
        break;
      case 'assign':
        this.assign(given.queues.work);
        break;
      case 'obstacle':
        this.obstacle = given;
        // At once, since the obstacle may be that Postgres is away, and then so is the next transition.
        showObstacle(given);
        break;
      case 'arrived':
        this.noteArrivals(given);
        // The shards look for them by themselves.
        if (!this.halt) return;
        break;
      case 'reviewed':
        break;
      default:
        return;
    }
    this.hasNews = true;
  }

  private assign(work: string): void {
    if (work !== this.queues.work) this.obstacle = null;
    this.queues = { ...this.queues, work };
  }
}
