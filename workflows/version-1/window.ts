import {
  CancellationScope,
  condition,
  executeChild,
  isCancellation,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type { Counts, Halt, Place } from '../../shared/jobs/job.ts';
import { haltFor } from '../halt.ts';
import { activities, type JobPlan, type PlannedStage, type Range } from './activities.ts';
import { latest, showProgress } from './progress.ts';
import { tercetShard } from './shard.ts';
import { shardMovedSignal } from './signals.ts';

/** A process may die between saving a decision and signalling it. */
const LONGEST_SLEEP = '1 hour';

/** Keeps a bounded number of shards running, from a cursor, for as long as one run's history has room. */
export class ShardWindow {
  /** Set by the first shard that cannot go on. */
  halt?: Halt;
  /** Nothing runs any more. */
  isStill = false;
  private total = Infinity;
  private running = 0;
  private mayHold = false;
  private isWoken = false;
  /** Shards that were started and have not finished, oldest first, by their first position. */
  private readonly unfinished = new Map<number, Place>();
  private readonly scope = new CancellationScope();

  constructor(
    private readonly job: string,
    private next: number,
  ) {
    setHandler(shardMovedSignal, (first, place, counts) => {
      if (this.unfinished.has(first)) this.unfinished.set(first, place);
      this.show(counts);
    });
  }

  /** Where the next run has to begin. */
  get cursor(): number {
    return [...this.unfinished.keys()].find((first) => first >= 0) ?? Math.min(this.next, this.total);
  }

  /** Every document has come to its end. */
  get isThrough(): boolean {
    return this.isWalked && !this.mayHold;
  }

  private get isWalked(): boolean {
    return this.cursor === this.total;
  }

  /** Ends when no shard runs any more, and never rejects. */
  async run(): Promise<void> {
    const note = (error: unknown): void => this.note(error);
    await this.scope
      .run(async () => {
        const { plan, counts } = await activities.openJob(this.job);
        this.total = counts.total;
        this.mayHold = plan.releases !== undefined;
        this.show(counts);
        await Promise.all([this.startShards(plan).catch(note), this.startPasses(plan).catch(note)]);
      })
      .catch(note);
    await CancellationScope.nonCancellable(() => condition(() => this.running === 0));
    this.isStill = true;
  }

  stop(): void {
    this.scope.cancel();
  }

  /** Has it look for released documents. */
  wake(): void {
    this.isWoken = true;
  }

  private async startShards(plan: JobPlan): Promise<void> {
    while (this.next < this.total) {
      await condition(() => this.running < plan.window);
      if (this.mustEnd(plan)) break;
      void this.runShard({ first: this.next, end: Math.min(this.next + plan.shardSize, this.total) }, plan);
      this.next += plan.shardSize;
      this.show();
    }
  }

  /**
   * Takes released documents through the flow, a pass at a time, beside the shards. It ends only when one look at the
   * tables finds none released and none held, after which there is nothing left to decide on.
   */
  private async startPasses(plan: JobPlan): Promise<void> {
    const reach = (): number => (plan.releases === 'at once' ? this.total : this.cursor);
    while (this.mayHold && !this.mustEnd(plan)) {
      const [before, isWalked] = [reach(), this.isWalked];
      if (this.isWoken) showProgress({ state: 'running' });
      this.isWoken = false;
      const { pass, place, counts } = await activities.gatherReleased(this.job, before, isWalked);
      this.show(counts);
      if (pass !== undefined) {
        showProgress({ state: 'running' });
        await this.runShard({ first: -1, end: this.total, pass }, plan);
      } else if (isWalked && counts.waiting === 0) this.mayHold = false;
      else {
        if (isWalked) showProgress({ ...place, state: 'waiting' });
        const hasChanged = (): boolean => this.isWoken || reach() !== before || this.isWalked !== isWalked;
        await condition(() => hasChanged() || this.mustEnd(plan), LONGEST_SLEEP);
      }
    }
  }

  private mustEnd({ longestHistory }: JobPlan): boolean {
    return this.halt !== undefined || workflowInfo().historyLength > longestHistory;
  }

  private async runShard(range: Range, { flow }: JobPlan): Promise<void> {
    this.running++;
    this.unfinished.set(range.first, (flow[0] as PlannedStage).place);
    try {
      const counts = await executeChild(tercetShard, {
        workflowId: `${this.job}/${range.pass === undefined ? range.first : 'reviewed'}`,
        workflowTaskTimeout: workflowInfo().taskTimeoutMs,
        args: [{ job: this.job, range, flow }],
      });
      this.unfinished.delete(range.first);
      if (counts) this.show(counts);
    } catch (error) {
      this.note(error);
    } finally {
      this.running--;
    }
  }

  private note(error: unknown): void {
    if (!(isCancellation(error) && this.scope.consideredCancelled)) this.halt ??= haltFor(error);
  }

  private show(counts?: Counts): void {
    const [oldest] = this.unfinished.values();
    showProgress({ ...(counts && latest(counts)), ...oldest });
  }
}
