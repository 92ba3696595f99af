import { InvalidArgumentError } from 'commander';
import { amount, repeated, type Usage } from './usage.ts';

export function addEvalCommands({ command, onExit }: Usage): void {
  command('eval <cases>', 'score pipelines against gold: a JSONL file of cases, or a folder')
    .requiredOption('--pipeline <file>', 'give it again to compare others with the first', repeated)
    .option('--report <file>', 'write an HTML report')
    .option('--json', 'as JSON')
    .option('--min-f1 <share>', "exit with 1 when a pipeline's F1 is below this", share)
    .option('--accuracy <share>', 'the share of unreviewed records that is to be right (default: 0.95)', share)
    .option('--fields <paths>', 'those in which a record must be right, such as total,lines.amount', paths)
    .option('--budget <usd>', 'pause when all the jobs together have cost this much', amount)
    .option('--batch', "use the providers' batch APIs")
    .option('--no-cache', 'ask the models afresh')
    .action(async (cases, flags) => onExit(await (await import('../commands/eval.ts')).evalCommand(cases, flags)));

  command('learn [cases]', 'make a profile from cases with gold, or from the decisions of reviewers')
    .requiredOption('-o, --output <file>', 'where the profile goes')
    .option('--pipeline <file>', 'have its models answer the cases (default: they bring their answers)')
    .option('--from-reviews', "learn from the decisions on the pipeline's documents")
    .option('--step <name>', 'the step that it is for (default: the only one that extracts)')
    .option('--fields <paths>', 'those that get a chance of their own, such as total,lines.amount', paths)
    .option('--budget <usd>', 'pause when the job has cost this much', amount)
    .option('--batch', "use the providers' batch APIs")
    .option('--no-cache', 'ask the models afresh')
    .option('--schema <file>', 'without a pipeline: as for merge')
    .option('--threshold <share>', 'the same')
    .option('--resolver <name>', 'the same')
    .option('--weighted', 'the same')
    .action(async (cases, flags) => onExit(await (await import('../commands/learn.ts')).learnCommand(cases, flags)));
}

function paths(text: string, earlier: string[] = []): string[] {
  const given = text.split(',').map((path) => path.trim());
  if (given.includes(''))
    throw new InvalidArgumentError('Give fields with commas between them, such as total,lines.amount.');
  return [...earlier, ...given];
}

function share(text: string): number {
  if (!/^(0?\.\d+|[01](\.0*)?)$/.test(text)) throw new InvalidArgumentError('Give a share from 0 to 1, such as 0.9.');
  return Number(text);
}
