import type { ModelOptions } from '../../client/authoring/choose-model.ts';
import { editorSchema } from '../../client/authoring/editor-schema.ts';
import type { Design } from '../../client/authoring/schema/design.ts';
import { typeormModuleOf } from '../../client/authoring/schema/write-typeorm.ts';
import { yamlOf } from '../../client/authoring/schema/write-yaml.ts';
import { zodModuleOf } from '../../client/authoring/schema/write-zod.ts';
import { checkWritable } from '../../client/writable.ts';
import { TercetError } from '../../shared/errors.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, tell, writeLines } from '../terminal/output.ts';
import { printable } from '../terminal/text.ts';

const WRITERS = {
  yaml: (design: Design): { text: string; root?: string } => ({ text: yamlOf(design) }),
  zod: zodModuleOf,
  typeorm: typeormModuleOf,
};

interface Flags {
  output?: string;
}
type DesignFlags = Flags & { format?: keyof typeof WRITERS };
type ModelFlags = Omit<ModelOptions, 'onNotice'>;

export async function generate(wish: string, inputs: string[], flags: DesignFlags & ModelFlags): Promise<number> {
  const { generateDesign } = await import('../../client/authoring/design.ts');
  return writeDesign(flags, [flags.pipeline, ...inputs], () =>
    generateDesign(wish, inputs, { ...flags, onNotice: tell }),
  );
}

export async function infer(sample: string, flags: DesignFlags): Promise<number> {
  const { designOfSample } = await import('../../client/authoring/design.ts');
  return writeDesign(flags, [sample], () => designOfSample(sample, tell));
}

export async function example(
  source: string,
  inputs: string[],
  flags: Flags & ModelFlags & { step?: string },
): Promise<number> {
  const { writeExample } = await import('../../client/authoring/example.ts');
  return write(flags, [source, flags.pipeline, ...inputs], async () =>
    jsonText(await writeExample(source, inputs, { ...flags, onNotice: tell }), 2),
  );
}

export async function sql(pipeline: string, flags: Flags): Promise<number> {
  const { sqlOf } = await import('../../client/authoring/sql.ts');
  return write(flags, [pipeline], () => sqlOf(pipeline, tell));
}

export function editor(flags: Flags): Promise<number> {
  return write(flags, [], async () => jsonText(editorSchema(), 2));
}

async function writeDesign(
  { format, output }: DesignFlags,
  read: unknown[],
  design: () => Promise<Design>,
): Promise<number> {
  const isModule = /\.[cm]?ts$/i.test(output ?? '');
  const chosen = format ?? (isModule ? 'zod' : 'yaml');
  const isMisnamed = chosen === 'yaml' ? /\.([cm]?[jt]s|json)$/i : /\.(ya?ml|json)$/i;
  if (output && isMisnamed.test(output)) {
    throw new TercetError(
      'usage',
      `${output} would not load as ${chosen}. End its name in ${chosen === 'yaml' ? '.yaml' : '.ts'}.`,
    );
  }
  let exported = '';
  await write({ output }, read, async () => {
    const { text, root } = WRITERS[chosen](await design());
    exported = root ? `#${root}` : '';
    return text;
  });
  if (output && output !== '-') tell(`Written. Give a step \`schema: ${output}${exported}\`.`);
  return EXIT.done;
}

/** Checks the file before a call is paid for. */
async function write({ output = '-' }: Flags, read: unknown[], make: () => Promise<string>): Promise<number> {
  await checkWritable(output, read);
  const text = await make();
  await writeLines([output === '-' && process.stdout.isTTY ? printable(text) : text], output);
  return EXIT.done;
}
