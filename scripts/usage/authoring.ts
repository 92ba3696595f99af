import { type Command, Option } from 'commander';
import type { Usage } from './usage.ts';

export function addAuthoringCommands({ command, onExit }: Usage): void {
  command('init [dir]', 'make a project that runs at once')
    .option('-i, --interactive', 'ask for the provider and the fields')
    .action(async (folder, flags) => onExit(await (await import('../commands/init.ts')).init(folder, flags)));

  command('validate <pipeline>', "list a pipeline's faults, without servers or calls").action(async (pipeline) =>
    onExit(await (await import('../commands/validate.ts')).validate(pipeline)),
  );

  command('doctor <pipeline>', 'check its servers, tables and models, with a tiny call for each')
    .option('--json', 'as JSON')
    .action(async (pipeline, flags) =>
      onExit(await (await import('../commands/doctor.ts')).doctorCommand(pipeline, flags)),
    );

  command('graph <pipeline>', 'print a pipeline as a Mermaid flowchart').action(async (pipeline) =>
    onExit(await (await import('../commands/graph.ts')).graph(pipeline)),
  );

  const schema = command('schema', 'write schemas, examples and tables');
  const writing = (usage: string, summary: string): Command =>
    schema.command(usage).description(summary).option('-o, --output <file>', 'write to a file');
  const designing = (usage: string, summary: string): Command =>
    writing(usage, summary).addOption(
      new Option('--format <format>', 'default: zod for a .ts file, else yaml').choices(['yaml', 'zod', 'typeorm']),
    );
  const commands = () => import('../commands/schema.ts');

  withModel(
    designing('generate <description> [input...]', 'have a model design a schema, from sample documents'),
  ).action(async (wish, inputs, flags) => onExit(await (await commands()).generate(wish, inputs, flags)));
  designing('infer <sample>', 'make a schema from sample output').action(async (sample, flags) =>
    onExit(await (await commands()).infer(sample, flags)),
  );
  withModel(
    writing('example <source> [input...]', "have a model write an example for a pipeline's step, or for a schema"),
  )
    .option('--step <name>', 'where several have a schema')
    .action(async (source, inputs, flags) => onExit(await (await commands()).example(source, inputs, flags)));
  writing('sql <pipeline>', 'print the statements that make its tables').action(async (pipeline, flags) =>
    onExit(await (await commands()).sql(pipeline, flags)),
  );
  writing('editor', 'print the JSON Schema of pipeline files, for autocompletion').action(async (flags) =>
    onExit(await (await commands()).editor(flags)),
  );
}

function withModel(command: Command): Command {
  return command
    .option('--pipeline <file>', 'ask one of its models')
    .option('--provider <name>', 'default: the one whose key is set')
    .option('--model <name>', "the provider's name for it, or the pipeline's")
    .option('--base-url <url>', 'of an OpenAI-compatible server');
}
