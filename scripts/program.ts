import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';

const { version, description } = createRequire(import.meta.url)('tercet/package.json') as Record<string, string>;

/** The command line. Each command's code is loaded only when it runs, which keeps the others quick. */
export function createProgram(onExit: (status: number) => void): Command {
  const program = new Command('tercet')
    .description(String(description))
    .version(String(version))
    .enablePositionalOptions()
    .exitOverride();
  const command = (usage: string, summary: string): Command => program.command(usage).description(summary);
  const following = (usage: string, summary: string): Command =>
    command(usage, summary)
      .option('-o, --output <file>', 'write the results to a file')
      .option('--budget <usd>', 'pause when the job has cost this much', amount)
      .option('--detach', "print the job's id, and leave the work to a worker");

  const starting = (usage: string, summary: string): Command =>
    following(usage, summary)
      .option('--batch', "use the providers' batch APIs: half the price, within a day a round")
      .option('--job-id <id>', 'name the job')
      .option('--no-cache', 'ask the models afresh');

  starting('run <pipeline> <input...>', 'run a pipeline on files, folders, globs or - (standard input)')
    .option('--dry-run', "print the first document's requests and an estimate, and make no call")
    .action(async (pipeline, inputs, flags) =>
      onExit(await (await import('./commands/run.ts')).run(pipeline, inputs, flags)),
    );

  command('jobs', 'list the jobs, newest first')
    .option('--json', 'as JSON')
    .option('--limit <count>', 'how many', wholeNumber, 100)
    .action(async (flags) => onExit(await (await import('./commands/jobs.ts')).jobs(flags)));

  command('status <job>', "show a job's state and progress")
    .option('--json', 'as JSON')
    .option('--watch', 'until the job ends or waits')
    .action(async (id, flags) => onExit(await (await import('./commands/status.ts')).status(id, flags)));

  command('report <job>', 'show calls, tokens, cost, errors and agreement, by step and model')
    .option('--json', 'as JSON')
    .action(async (id, flags) => onExit(await (await import('./commands/report.ts')).report(id, flags)));

  command('results <job>', "print a job's result lines")
    .option('--failed', 'only the documents that failed, with their raw replies')
    .addOption(new Option('--format <format>', 'of the output').choices(['jsonl', 'csv']).default('jsonl'))
    .option('-o, --output <file>', 'write them to a file')
    .action(async (id, flags) => onExit(await (await import('./commands/results.ts')).results(id, flags)));

  command('cancel <job>', 'end a job, and keep what is finished').action(async (id) =>
    onExit(await (await import('./commands/halt.ts')).halt('cancel', id)),
  );

  command('pause <job>', 'hold a job once its calls in flight are in').action(async (id) =>
    onExit(await (await import('./commands/halt.ts')).halt('pause', id)),
  );

  following('resume <job>', 'go on with a paused or interrupted job, to its end').action(async (id, flags) =>
    onExit(await (await import('./commands/resume.ts')).resume(id, flags)),
  );

  starting('continue <job>', 'start a new job that takes over what an ended one has finished')
    .option('--from <step>', "redo this step or stage and all after it: a name, or a step's number from 1")
    .option('--failed', 'take only the documents that failed')
    .option('--pipeline <file>', 'with changed models or prompts, or added steps')
    .action(async (id, flags) => onExit(await (await import('./commands/continue.ts')).continueFrom(id, flags)));

  command('merge [file]', 'vote on answers that you already have, without servers')
    .option('--schema <file>', 'a schema file, or ./file.ts#name')
    .option('--threshold <share>', 'a value wins with a share above this (default: 0.5)')
    .option('--resolver <name>', 'omit (default), most-common, cluster, or ./file.ts#name')
    .option('--weighted', 'count shares in trust weights')
    .action(async (file, flags) => onExit(await (await import('./commands/merge.ts')).mergeCommand(file, flags)));

  command('worker <pipeline...>', "work on these pipelines' jobs until stopped").action(async (pipelines) =>
    onExit(await (await import('./commands/worker.ts')).worker(pipelines)),
  );

  command('dev', "keep tercet's own servers up, and show their addresses")
    .option('--port <port>', "Temporal's port", wholeNumber)
    .option('--ui-port <port>', "the port of Temporal's web page", wholeNumber)
    .option('--database-port <port>', "PostgreSQL's port", wholeNumber)
    .action(async (flags) => onExit(await (await import('./commands/dev.ts')).dev(flags)));

  command('stop', "stop tercet's own servers now").action(async () =>
    onExit(await (await import('./commands/stop.ts')).stop()),
  );

  command('temporal [args...]', "run Temporal's own command line against the server in use")
    .helpOption(false)
    .allowUnknownOption()
    .passThroughOptions()
    .action(async (args) => onExit(await (await import('./commands/temporal.ts')).temporal(args)));

  command('sql <query>', 'run a query against the database in use')
    .option('--json', 'as JSON')
    .action(async (query, flags) => onExit(await (await import('./commands/sql.ts')).sql(query, flags)));

  return program;
}

function wholeNumber(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number above zero.');
  return Number(text);
}

function amount(text: string): number {
  const usd = /^\$?(\d+\.?\d*|\.\d+)$/.exec(text)?.[1];
  if (!Number(usd)) throw new InvalidArgumentError('Give an amount above zero, such as 2.50.');
  return Number(usd);
}
