import { repeated, type Usage } from './usage.ts';

export function addDocumentCommands({ command, onExit }: Usage): void {
  command('read <input...>', 'show the text that a model would get, without servers')
    .option('--pipeline <file>', "read with this pipeline's input settings")
    .option('--chunks', "show the chunks of that pipeline's first model step")
    .option('--json', 'a line for each document, with its pages and the boxes of their words')
    .action(async (inputs, flags) => onExit(await (await import('../commands/read.ts')).readCommand(inputs, flags)));

  command('documents <pipeline> [id]', "list a pipeline's documents, or show one's result line and history")
    .option('--status <status>', 'only those that are completed, waiting, failed, rejected, ...')
    .option('--json', 'as JSON')
    .action(async (pipeline, id, flags) =>
      onExit(await (await import('../commands/documents.ts')).documents(pipeline, id, flags)),
    );

  command('reopen <pipeline> <id>', 'hold a finished document for review again, and print the job that has it').action(
    async (pipeline, id) => onExit(await (await import('../commands/reopen.ts')).reopen(pipeline, id)),
  );

  command('forget <pipeline> [id...]', 'erase all that tercet holds of some documents')
    .option('--where <input.KEY=VALUE>', 'take the documents that have this value in another key or column', repeated)
    .option('--rows', 'delete their stored rows too')
    .option('--dry-run', 'only tell what would go')
    .option('--json', 'as JSON')
    .action(async (pipeline, ids, flags) =>
      onExit(await (await import('../commands/forget.ts')).forget(pipeline, ids, flags)),
    );
}
