import { startWorker, type WorkerOptions } from '../../client/worker.ts';
import { interruption } from '../terminal/interrupt.ts';
import { type DaemonFlags, runDaemon } from './daemon.ts';

type WorkerFlags = DaemonFlags & Pick<WorkerOptions, 'slots' | 'healthPort' | 'metricsPort' | 'host'>;

export function worker(files: string[], flags: WorkerFlags): Promise<number> {
  return runDaemon(flags, async ({ log, graceMs, ...hooks }) => {
    const running = await startWorker(files, { ...flags, ...hooks });
    interruption().addEventListener('abort', () => {
      log.write('info', 'draining', 'Stopping once the calls in flight are in. Press Ctrl-C again to drop them.');
      void running.close({ graceMs });
    });
    const { pipelines } = running;
    log.write('info', 'started', `Working on the jobs of: ${pipelines.join(', ')}.`, { pipelines });
    await running.stopped.finally(() => running.close());
  });
}
