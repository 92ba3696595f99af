import { type Usage, wholeNumber } from './usage.ts';

export function addServerCommands({ command, onExit }: Usage): void {
  command('worker <pipeline...>', "work on these pipelines' jobs until stopped").action(async (pipelines) =>
    onExit(await (await import('../commands/worker.ts')).worker(pipelines)),
  );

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
}
