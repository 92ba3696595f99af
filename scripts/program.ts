import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { loadEnvironment } from '../client/environment.ts';
import { EXIT } from './terminal/interrupt.ts';
import { addAuthoringCommands } from './usage/authoring.ts';
import { addDocumentCommands } from './usage/documents.ts';
import { addEvalCommands } from './usage/eval.ts';
import { addJobCommands } from './usage/jobs.ts';
import { addReviewCommands } from './usage/review.ts';
import { addServerCommands } from './usage/servers.ts';
import { addServiceCommands } from './usage/service.ts';
import type { Usage } from './usage/usage.ts';
import { addValueCommands } from './usage/values.ts';

const { version, description } = createRequire(import.meta.url)('tercet/package.json') as Record<string, string>;

const GROUPS: [heading: string, add: (usage: Usage) => void][] = [
  ['Jobs:', addJobCommands],
  ['Documents:', addDocumentCommands],
  ['The service:', addServiceCommands],
  ['Writing pipelines:', addAuthoringCommands],
  ['Quality:', addEvalCommands],
  ['Quality:', addReviewCommands],
  ['Quality:', addValueCommands],
  ['Servers:', addServerCommands],
];

export function createProgram(onExit: Usage['onExit']): Command {
  const program = new Command('tercet')
    .description(String(description))
    .version(String(version))
    .enablePositionalOptions()
    .exitOverride();
  for (const [heading, add] of GROUPS) {
    add({ command: (usage, summary) => program.command(usage).description(summary).helpGroup(heading), onExit });
  }
  return program;
}

/** Gives the exit status. */
export async function runCommand(args: string[]): Promise<number> {
  let status: number = EXIT.done;
  const program = createProgram((ended) => {
    status = ended;
  });
  try {
    await program.hook('preAction', loadEnvironment).parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? EXIT.done : EXIT.usage;
  }
  return status;
}
