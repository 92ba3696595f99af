#!/usr/bin/env node
import { Console } from 'node:console';
import { claimProcess } from '../shared/async/tracking.ts';
import { runCommand } from './program.ts';
import { main } from './terminal/main.ts';
import { optimiseLater } from './terminal/optimiser.ts';

const args = process.argv.slice(2);
// What users' functions log must not land among the results. A worker has none, and keeps standard error for its log.
if (args[0] !== 'worker' && args[0] !== 'serve') globalThis.console = new Console(process.stderr);

claimProcess();
optimiseLater();
await main(() => runCommand(args));
