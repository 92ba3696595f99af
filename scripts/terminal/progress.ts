import type { JobStatus } from '../../client/jobs/status.ts';
import { showStatusLine, tell } from './output.ts';
import { printable, timeSpan } from './text.ts';

const BAR_WIDTH = 20;
const PLAIN_LINE_MS = 5000;
/** The rate is taken over about this long, so that it follows a change of pace. */
const RATE_SPAN_MS = 60_000;

/** A bar with rate and time left on a terminal, and a line now and then elsewhere. */
export class ProgressView {
  private readonly samples: { at: number; finished: number }[] = [];
  private told: { at: number; line: string; obstacle?: string } = { at: 0, line: '' };

  readonly show = (status: JobStatus): void => {
    const { state, done, failed, total, step, phase, position, reason } = status;
    if (state !== 'running' && phase !== 'pausing') return;
    const finished = done + failed;
    const counts = `${finished}/${total}${failed > 0 ? ` (${failed} failed)` : ''}`;
    const doing = [...this.speed(finished, total), `[${position}] ${step}: ${phase}`];
    const obstacle = state === 'running' ? reason : null;
    const line = [counts, ...(obstacle ? [obstacle.message] : doing)].join('  ');
    if (process.stderr.isTTY) {
      const bar = '█'.repeat(Math.round((BAR_WIDTH * finished) / (total || 1))).padEnd(BAR_WIDTH, '░');
      showStatusLine(printable(`${bar} ${line}`).slice(0, (process.stderr.columns || 80) - 1));
    } else if (
      line !== this.told.line &&
      (Date.now() - this.told.at >= PLAIN_LINE_MS || this.isNews(phase, obstacle?.kind))
    ) {
      this.told = { at: Date.now(), line, obstacle: obstacle?.kind };
      tell(line);
    }
  };

  close(): void {
    showStatusLine('');
  }

  /** A batch job may say nothing more for hours, and so may one with an obstacle. Neither is held back. */
  private isNews(phase: string | null, obstacle: string | undefined): boolean {
    if (obstacle !== this.told.obstacle) return true;
    return !obstacle && /submitted|processing/.test(phase ?? '') && !this.told.line.endsWith(`: ${phase}`);
  }

  private speed(finished: number, total: number): string[] {
    if (finished === 0) return []; // The wait for the first, which is hours in a batch job, says nothing of the pace.
    const now = Date.now();
    if (finished !== this.samples.at(-1)?.finished) this.samples.push({ at: now, finished });
    while (this.samples.length > 2 && now - (this.samples[1]?.at ?? now) > RATE_SPAN_MS) this.samples.shift();
    const [first] = this.samples;
    if (!first || first.finished === finished || now === first.at) return [];
    const perSecond = ((finished - first.finished) * 1000) / (now - first.at);
    const rate = perSecond >= 1 ? `${perSecond.toFixed(1)}/s` : `${(perSecond * 60).toFixed(1)}/min`;
    return [rate, `${timeSpan(((total - finished) * 1000) / perSecond)} left`];
  }
}
