import { startWorker, type WorkerOptions } from '../../client/worker.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { durationFlag } from '../terminal/duration-flag.ts';
import { EXIT, interruption } from '../terminal/interrupt.ts';
import { type Log, type LogFormat, logIn } from '../terminal/log.ts';

interface WorkerFlags extends Pick<WorkerOptions, 'slots' | 'healthPort' | 'metricsPort' | 'host'> {
  grace?: string;
  log?: LogFormat;
}

export async function worker(pipelines: string[], flags: WorkerFlags): Promise<number> {
  const log = logIn(flags.log);
  try {
    await work(pipelines, flags, log);
    return EXIT.done;
  } catch (error) {
    if (process.env.TERCET_DEBUG) throw error;
    log.write('error', 'failed', messageOf(error));
    return error instanceof TercetError && error.kind === 'usage' ? EXIT.usage : EXIT.failed;
  }
}

async function work(files: string[], { grace, ...flags }: WorkerFlags, log: Log): Promise<void> {
  const graceMs = grace === undefined ? undefined : durationFlag('--grace', grace);
  const running = await startWorker(files, {
    ...flags,
    onNotice: log.notice,
    onJob(event) {
      const { job, state, reason } = event;
      const why = reason ? ` (${reason.kind}). \`tercet status\` says more` : '';
      log.write(reason ? 'warn' : 'info', 'job', `Job ${job}: ${state}${why}.`, event);
    },
  });
  interruption().addEventListener('abort', () => {
    log.write('info', 'draining', 'Stopping once the calls in flight are in. Press Ctrl-C again to drop them.');
    void running.close({ graceMs });
  });
  const { pipelines } = running;
  log.write('info', 'started', `Working on the jobs of: ${pipelines.join(', ')}.`, { pipelines });
  await running.stopped.finally(() => running.close());
  log.write('info', 'stopped', 'Stopped.');
}
