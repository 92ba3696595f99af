import { appendFile } from 'node:fs/promises';
import type { JobStatus } from '../../client/jobs/status.ts';
import type { WatchOptions } from '../../client/service/options.ts';
import { watch } from '../../client/service/watch.ts';
import { TercetError } from '../../shared/errors.ts';
import { quoted } from '../../shared/shell.ts';
import { durationFlag } from '../terminal/duration-flag.ts';
import { EXIT, interruption } from '../terminal/interrupt.ts';
import { jsonText, print, tell } from '../terminal/output.ts';
import { ProgressView } from '../terminal/progress.ts';
import { exitStatusOf, summaryOf } from '../terminal/summary.ts';
import { withServers } from './with-servers.ts';
import { formatOf, type OutputFlags } from './write-results.ts';

/** `run --watch`. */
export function watchFiles(
  pipeline: string,
  inputs: string[],
  flags: WatchOptions & OutputFlags & { settle?: string },
): Promise<number> {
  const { output = '-', settle } = flags;
  if (formatOf(flags) === 'csv')
    throw new TercetError('usage', '--watch writes a JSON line for each result. For CSV, use `tercet results JOB`.');
  const settleMs = settle === undefined ? undefined : durationFlag('--settle', settle);
  return withServers(async (servers) => {
    const [signal, view] = [interruption(), new ProgressView()];
    let last: JobStatus | undefined;
    function onProgress(status: JobStatus): void {
      if (!last) tell(`Job ${status.id} is watching ${inputs.map(quoted).join(' ')}. Ctrl-C stops it.`);
      if (status.state === 'paused' && last?.state !== 'paused')
        tell(`It is paused, and still takes files. ${status.reason?.message}`);
      view.show(status);
      last = status;
    }
    try {
      for await (const result of watch(servers, pipeline, inputs, {
        ...flags,
        settleMs,
        signal,
        onProgress,
        outputFile: flags.output,
      })) {
        await (output === '-' ? print(jsonText(result)) : appendFile(output, `${jsonText(result)}\n`));
      }
    } finally {
      view.close();
    }
    if (signal.aborted || !last) {
      tell('Stopped. Nothing is lost: the same command goes on, and takes what has come meanwhile.');
      return EXIT.interrupted;
    }
    tell(summaryOf(last));
    return exitStatusOf(last);
  });
}
