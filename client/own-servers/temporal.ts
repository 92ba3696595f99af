import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { LOOPBACK } from './ports.ts';
import type { ServerKind } from './supervised-server.ts';

const FOLDER = 'temporal';
const DATABASE_FILE = `${FOLDER}/temporal.db`;
/** Temporal makes its tables only in a new file, so a file whose first start was cut short must be thrown away. */
const UNFINISHED_MARK = `${FOLDER}/unfinished`;

/** A file that began with more partitions may have tasks in them, and must go on reading them. */
const ONE_PARTITION_MARK = `${FOLDER}/one-partition`;

const SETTINGS = [
  // It would otherwise contact Temporal's own service to ask for newer versions.
  'frontend.enableServerVersionCheck=false',
  // Nobody reads this server's metrics, and each job brings new queues.
  'metrics.breakdownByTaskQueue=false',
  'metrics.breakdownByPartition=false',
  // Partitions spread a queue over machines. On one, they only pass tasks and polls around.
  'matching.numTaskqueueWritePartitions=1',
];

export const temporal: ServerKind = {
  name: 'temporal',
  title: 'Temporal',

  async prepare(choosePort, { temporalProgram = 'temporal' }) {
    const port = await choosePort('temporal');
    const uiPort = await choosePort('ui');
    if (existsSync(UNFINISHED_MARK) || !existsSync(DATABASE_FILE)) {
      rmSync(FOLDER, { recursive: true, force: true });
      mkdirSync(FOLDER);
      for (const mark of [UNFINISHED_MARK, ONE_PARTITION_MARK]) writeFileSync(mark, '');
    }
    const settings = [
      ...SETTINGS,
      ...(existsSync(ONE_PARTITION_MARK) ? ['matching.numTaskqueueReadPartitions=1'] : []),
    ];
    const args = [
      ...['server', 'start-dev', '--db-filename', DATABASE_FILE, '--log-level', 'error'],
      ...['--ip', LOOPBACK, '--port', String(port), '--ui-port', String(uiPort)],
      ...settings.flatMap((setting) => ['--dynamic-config-value', setting]),
      // The user's own Temporal settings are for other servers, and may be broken or unreadable.
      ...['--env-file', `${FOLDER}/none.yaml`],
      // Far fewer disk syncs, and still safe against a killed process.
      ...['--sqlite-pragma', 'journal_mode=WAL', '--sqlite-pragma', 'synchronous=NORMAL'],
    ];
    return {
      command: { program: temporalProgram, args },
      addresses: { temporalAddress: `${LOOPBACK}:${port}`, uiUrl: `http://${LOOPBACK}:${uiPort}` },
      // It prints its address once it serves. An open port would say less, and might be another program's.
      isReady: (output) => new RegExp(`Server: +\\S+:${port}$`, 'm').test(output),
      onReady: () => rmSync(UNFINISHED_MARK, { force: true }),
    };
  },
};
