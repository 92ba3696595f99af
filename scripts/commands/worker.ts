import { startWorker } from '../../client/worker.ts';
import { EXIT, interruption } from '../terminal/interrupt.ts';
import { tell } from '../terminal/output.ts';

export async function worker(pipelines: string[]): Promise<number> {
  const running = await startWorker(pipelines, { onNotice: tell });
  interruption().addEventListener('abort', () => {
    tell('Stopping once the calls in flight are in. Press Ctrl-C again to drop them.');
    void running.close();
  });
  tell(`Working on the jobs of: ${running.pipelines.join(', ')}.`);
  await running.stopped.finally(() => running.close());
  return EXIT.done;
}
