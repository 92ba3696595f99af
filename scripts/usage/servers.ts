import { type Command, Option } from 'commander';
import { type Usage, wholeNumber } from './usage.ts';

export function addWorkerFlags(command: Command): Command {
  return command
    .option('--slots <count>', 'how many shards of each pipeline to work on at once (default: 200)', wholeNumber)
    .option('--grace <duration>', 'how long calls in flight may take after SIGTERM (default: 25s)')
    .addOption(new Option('--log <format>', 'default: text on a terminal, else json').choices(['json', 'text']))
    .option('--metrics-port <port>', 'serve /metrics for Prometheus', wholeNumber);
}

export function addServerCommands({ command, onExit }: Usage): void {
  addWorkerFlags(command('worker <pipeline...>', "work on these pipelines' jobs until stopped"))
    .option('--health-port <port>', 'serve /livez and /readyz', wholeNumber)
    .option('--host <ip>', 'the address that both listen on (default: 127.0.0.1)')
    .action(async (pipelines, flags) => onExit(await (await import('../commands/worker.ts')).worker(pipelines, flags)));

  command('dev', "keep tercet's own servers up, and show their addresses")
    .option('--port <port>', "Temporal's port", wholeNumber)
    .option('--ui-port <port>', "the port of Temporal's web page", wholeNumber)
    .option('--database-port <port>', "PostgreSQL's port", wholeNumber)
    .action(async (flags) => onExit(await (await import('../commands/dev.ts')).dev(flags)));

  command('stop', "stop tercet's own servers now").action(async () =>
    onExit(await (await import('../commands/stop.ts')).stop()),
  );

  command('temporal [args...]', "run Temporal's own command line against the server in use")
    .helpOption(false)
    .allowUnknownOption()
    .passThroughOptions()
    .action(async (args) => onExit(await (await import('../commands/temporal.ts')).temporal(args)));

  command('sql <query>', 'run a query against the database in use')
    .option('--json', 'as JSON')
    .action(async (query, flags) => onExit(await (await import('../commands/sql.ts')).sql(query, flags)));

  command('prune', 'delete ended jobs, with their texts and replies')
    .requiredOption('--older-than <duration>', 'those that ended longer ago than this, such as 30d')
    .option('--dry-run', 'only show what would go')
    .option('--json', 'as JSON')
    .action(async (flags) => onExit(await (await import('../commands/prune.ts')).prune(flags)));
}
