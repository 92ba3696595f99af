import type { WorkerOptions } from '../../client/worker.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { durationFlag } from '../terminal/duration-flag.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { type Log, type LogFormat, logIn } from '../terminal/log.ts';

export interface DaemonFlags {
  grace?: string;
  log?: LogFormat;
}

type Daemon = Pick<WorkerOptions, 'onJob' | 'onNotice'> & { log: Log; graceMs: number | undefined };

/** For the commands that run until they are stopped, and say all that they have to say in a log. */
export async function runDaemon(
  { grace, log: format }: DaemonFlags,
  run: (daemon: Daemon) => Promise<void>,
): Promise<number> {
  const log = logIn(format);
  try {
    await run({
      log,
      graceMs: grace === undefined ? undefined : durationFlag('--grace', grace),
      onNotice: log.notice,
      onJob(event) {
        const { job, state, reason } = event;
        const why = reason ? ` (${reason.kind}). \`tercet status\` says more` : '';
        log.write(reason ? 'warn' : 'info', 'job', `Job ${job}: ${state}${why}.`, event);
      },
    });
    log.write('info', 'stopped', 'Stopped.');
    return EXIT.done;
  } catch (error) {
    if (process.env.TERCET_DEBUG) throw error;
    log.write('error', 'failed', messageOf(error));
    return error instanceof TercetError && error.kind === 'usage' ? EXIT.usage : EXIT.failed;
  }
}
