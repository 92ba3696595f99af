import { InvalidArgumentError } from 'commander';
import { amount, repeated, type Usage } from './usage.ts';

export function addEvalCommands({ command, onExit }: Usage): void {
  command('eval <cases>', 'score pipelines against gold: a JSONL file of cases, or a folder')
    .requiredOption('--pipeline <file>', 'give it again to compare others with the first', repeated)
    .option('--report <file>', 'write an HTML report')
    .option('--json', 'as JSON')
    .option('--min-f1 <share>', "exit with 1 when a pipeline's F1 is below this", share)
    .option('--accuracy <share>', 'what the confidence cut-offs are to reach (default: 0.95)', share)
    .option('--budget <usd>', 'pause when all the jobs together have cost this much', amount)
    .option('--batch', "use the providers' batch APIs")
    .option('--no-cache', 'ask the models afresh')
    .action(async (cases, flags) => onExit(await (await import('../commands/eval.ts')).evalCommand(cases, flags)));
}

function share(text: string): number {
  if (!/^(0?\.\d+|[01](\.0*)?)$/.test(text)) throw new InvalidArgumentError('Give a share from 0 to 1, such as 0.9.');
  return Number(text);
}
