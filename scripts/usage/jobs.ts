import { type Command, Option } from 'commander';
import { preload } from './preload.ts';
import { amount, budgetPerOption, type Usage, wholeNumber } from './usage.ts';

const formatOption = (): Option =>
  new Option('--format <format>', 'default: csv for a .csv file, else jsonl').choices(['jsonl', 'csv']);

export function addJobCommands({ command, onExit }: Usage): void {
  const following = (usage: string, summary: string): Command =>
    command(usage, summary)
      .option('-o, --output <file>', 'write the results to a file')
      .addOption(formatOption())
      .option('--budget <usd>', 'pause when the job has cost this much', amount)
      .option('--no-pause', 'let documents through review steps, also those that wait already')
      .option('--detach', "print the job's id, and leave the work to a worker");

  const starting = (usage: string, summary: string): Command =>
    following(usage, summary)
      .option('--batch', "use the providers' batch APIs: half the price, within a day a round")
      .option('--job-id <id>', 'name the job')
      .option('--no-cache', 'ask the models afresh')
      .option('--overwrite', "write rows also over the application's edits");

  starting('run <pipeline> <input...>', 'run a pipeline on files, folders, globs or - (standard input)')
    .option('--only-new', 'leave out the documents that are done, wait for review or were rejected')
    .addOption(new Option('--watch', 'keep the job open, and take files as they appear or change').conflicts('dryRun'))
    .option('--settle <duration>', 'with --watch: how long a file must have stayed as it is (default: 2s)')
    .addOption(budgetPerOption())
    .option('--dry-run', "print the first document's requests and an estimate, and make no call")
    .action(async (pipeline, inputs, flags) => {
      preload('../commands/run.js');
      onExit(await (await import('../commands/run.ts')).run(pipeline, inputs, flags));
    });

  command('jobs', 'list the jobs, newest first')
    .option('--json', 'as JSON')
    .option('--limit <count>', 'how many', wholeNumber, 100)
    .action(async (flags) => onExit(await (await import('../commands/jobs.ts')).jobs(flags)));

  command('status <job>', "show a job's state and progress")
    .option('--json', 'as JSON')
    .option('--watch', 'until the job ends or waits')
    .action(async (id, flags) => onExit(await (await import('../commands/status.ts')).status(id, flags)));

  command('report <job>', 'show calls, tokens, cost, errors and agreement, by step and model')
    .option('--json', 'as JSON')
    .action(async (id, flags) => onExit(await (await import('../commands/report.ts')).report(id, flags)));

  command('results <job>', "print a job's result lines")
    .option('--failed', 'only the documents that failed, with their raw replies')
    .addOption(formatOption())
    .option('-o, --output <file>', 'write them to a file')
    .action(async (id, flags) => onExit(await (await import('../commands/results.ts')).results(id, flags)));

  command('cancel <job>', 'end a job, and keep what is finished').action(async (id) =>
    onExit(await (await import('../commands/halt.ts')).halt('cancel', id)),
  );

  command('pause <job>', 'hold a job once its calls in flight are in').action(async (id) =>
    onExit(await (await import('../commands/halt.ts')).halt('pause', id)),
  );

  command('seal <job>', 'let an open job take no more documents, and so end').action(async (id) =>
    onExit(await (await import('../commands/halt.ts')).halt('seal', id)),
  );

  following('resume <job>', 'go on with a paused, reviewed or interrupted job, to its end').action(async (id, flags) =>
    onExit(await (await import('../commands/resume.ts')).resume(id, flags)),
  );

  starting('continue <job>', 'start a new job that takes over what an ended one has finished')
    .option('--from <step>', "redo this step or stage and all after it: a name, or a step's number from 1")
    .option('--failed', 'take only the documents that failed')
    .option('--pipeline <file>', 'with changed models or prompts, or added steps')
    .action(async (id, flags) => onExit(await (await import('../commands/continue.ts')).continueFrom(id, flags)));
}
