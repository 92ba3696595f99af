import type { Json, JsonObject } from '../../shared/json/json.ts';
import type { Shape } from '../../shared/schema/model.ts';
import { fromInline } from '../../shared/schema/sources/inline.ts';
import { editorSchema } from './editor-schema.ts';
import type { ModelChoice } from './hosted.ts';
import { yamlText } from './schema/write-yaml.ts';

interface Starter {
  /** Any text, from which the pipeline's name is made. */
  title: string;
  /** With the variable that holds its key, if it needs one. */
  model: ModelChoice & { keyName?: string };
  /** Until the model's key is set, scripted replies stand in for it. */
  isScripted: boolean;
  /** An inline schema. Without one, the project reads invoices. */
  fields?: JsonObject;
}

interface StarterExample {
  step: string;
  fields: JsonObject;
  text: string;
  reply: Json;
}

const MARK = 'SAMPLE DOCUMENT';
const EDITOR_SCHEMA = '.pipeline.schema.json';
const SCRIPTED = 'scripted reply, not read by a model';

const INVOICE: StarterExample = {
  step: 'invoice',
  fields: {
    number: 'string',
    vendor: 'string -- the business that is to be paid',
    issued: 'date',
    total: 'number',
    note: 'string?',
    lines: [{ description: 'string', amount: 'number' }],
  },
  text: 'Harbour Print Ltd\nInvoice HP-1042, issued 2026-03-02\n\nPosters  96.00\nArtwork  30.50\nTotal   126.50',
  reply: {
    number: 'HP-1042',
    vendor: 'Harbour Print Ltd',
    issued: '2026-03-02',
    total: 126.5,
    note: SCRIPTED,
    lines: [
      { description: 'Posters', amount: 96 },
      { description: 'Artwork', amount: 30.5 },
    ],
  },
};

/** A new project's files, by path. It can do without the `extras`. */
export function starterFiles(starter: Starter): Record<'files' | 'extras', Record<string, string>> {
  const { step, fields, text, reply } = starter.fields ? exampleFor(starter.fields) : INVOICE;
  const script = yamlText([{ match: MARK, replies: [reply] }]);
  return {
    files: {
      'pipeline.yaml': pipelineOf(starter, step),
      'schema.yaml': yamlText(fields),
      'inbox/sample.txt': `${MARK}\n\n${text}`,
      ...(starter.isScripted && {
        'scripted-replies.yaml': `# No model wrote this. It answers for the sample only.\n${script}`,
      }),
    },
    extras: {
      [EDITOR_SCHEMA]: JSON.stringify(editorSchema(), null, 2),
      '.env.example': settingsOf(starter),
      '.gitignore': '.env\n.tercet/',
    },
  };
}

function pipelineOf({ title, model: { provider, model, baseUrl }, isScripted }: Starter, step: string): string {
  const name = /\p{L}[\p{L}\p{M}\p{N}_ .-]{0,99}/u.exec(title)?.[0].trim() ?? 'documents';
  const reader = isScripted
    ? { provider: `\${LLM_PROVIDER:-mock}`, model: `\${LLM_MODEL:-scripted}`, replies: './scripted-replies.yaml' }
    : { provider, model, baseUrl };
  const steps = [
    { name: step, type: 'extract', schema: './schema.yaml', revisions: 3 },
    { name: 'save', type: 'store' },
  ];
  const warning = isScripted ? '# The replies are scripted until .env names a model: see .env.example.\n' : '';
  return [
    `# yaml-language-server: $schema=./${EDITOR_SCHEMA}\n${yamlText({ name })}`,
    warning + yamlText({ models: { reader } }),
    yamlText({ steps }),
  ].join('\n\n');
}

function settingsOf({ model: { provider, model, keyName }, isScripted }: Starter): string {
  return [
    '# Copy this file to .env, and fill it in.',
    ...(isScripted ? [`LLM_PROVIDER=${provider}`, `LLM_MODEL=${model}`] : []),
    ...(keyName ? [`${keyName}=`] : []),
    '# TERCET_DATABASE_URL=postgres://user:password@host:5432/database',
  ].join('\n');
}

/** A document that states a value for each of the user's fields, and the reply that it should get. */
function exampleFor(fields: JsonObject): StarterExample {
  const schema = fromInline(fields);
  const [text, reply] = [yamlText(sampleOf(schema.root, 'sample')), sampleOf(schema.root, SCRIPTED)];
  return { step: 'record', fields, text, reply };
}

function sampleOf(shape: Shape, text: string): Json {
  switch (shape.kind) {
    case 'object':
      return Object.fromEntries(shape.fields.map((field) => [field.name, sampleOf(field.shape, text)]));
    case 'list':
      return [sampleOf(shape.item, text)];
    case 'union':
      return sampleOf(shape.options[0] as Shape, text);
    case 'enum':
      return shape.values[0] ?? null;
    case 'string':
      return { date: '2026-03-02', 'date-time': '2026-03-02T09:30:00Z' }[shape.format ?? ''] ?? text;
    default:
      return shape.kind === 'boolean' ? true : 42;
  }
}
