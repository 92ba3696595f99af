import { repeated, type Usage } from './usage.ts';

export function addValueCommands({ command, onExit }: Usage): void {
  command('merge [file]', 'vote on answers that you already have, without servers')
    .option('--schema <file>', 'a schema file, or ./file.ts#name')
    .option('--threshold <share>', 'a value wins with a share above this (default: 0.5)')
    .option('--resolver <name>', 'omit (default), most-common, cluster, or ./file.ts#name')
    .option('--weighted', 'count shares in trust weights')
    .option('--profile <file>', 'vote under what `tercet learn` has made')
    .action(async (file, flags) => onExit(await (await import('../commands/merge.ts')).mergeCommand(file, flags)));

  command('match <mentions>', 'link mentions to known rows, without servers')
    .requiredOption('--known <rows>', 'a JSONL or CSV file, or a workbook, of id and fields')
    .option('--by <fields>', 'such as name,vatId:exact (default: all, as similar)', repeated)
    .action(async (file, flags) => onExit(await (await import('../commands/match.ts')).matchCommand(file, flags)));

  command('aliases <pipeline>', 'list the spellings that its match steps remember')
    .option('--remove <id>', 'forget one, so that it is asked about again', repeated)
    .option('--json', 'as JSON')
    .action(async (name, flags) => onExit(await (await import('../commands/aliases.ts')).aliasesCommand(name, flags)));

  const vocab = command('vocab', 'the new terms that jobs have come across');
  vocab
    .command('list [vocabulary]')
    .description('list them, with what was decided')
    .option('--json', 'as JSON')
    .action(async (name, flags) => onExit(await (await import('../commands/vocab.ts')).listTerms(name, flags)));
  vocab
    .command('review [vocabulary]')
    .description('decide on those in the queue, one by one or by flags')
    .option('--accept <term>', 'add it to the vocabulary', repeated)
    .option('--map <new=known>', 'read it as a known term', repeated)
    .option('--reject <term>', 'have it asked again', repeated)
    .action(async (name, flags) => onExit(await (await import('../commands/vocab.ts')).reviewTerms(name, flags)));
}
