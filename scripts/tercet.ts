#!/usr/bin/env node
import { Console } from 'node:console';
import { CommanderError } from 'commander';
import { loadEnvironment } from '../client/environment.ts';
import { createProgram } from './program.ts';
import { EXIT } from './terminal/interrupt.ts';
import { main } from './terminal/main.ts';

// What users' functions log must not land among the results. A worker has none, and keeps standard error for its log.
if (process.argv[2] !== 'worker') globalThis.console = new Console(process.stderr);

await main(async () => {
  let status: number = EXIT.done;
  const program = createProgram((ended) => {
    status = ended;
  });
  try {
    await program.hook('preAction', loadEnvironment).parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? EXIT.done : EXIT.usage;
  }
  return status;
});
