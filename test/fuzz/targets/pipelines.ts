import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse, stringify } from 'yaml';
import { checkRoom } from '../../../activities/stages/model-stage.ts';
import { loadPipeline } from '../../../loader/load.ts';
import { TercetError } from '../../../shared/errors.ts';
import { wireSchema } from '../../../shared/schema/wire.ts';
import { catchTemplateError } from '../../../shared/steps/gate.ts';
import { holds, render } from '../../../shared/templates/liquid.ts';
import { ROOT } from '../../support/programs.ts';
import { entriesIn, mutatedJson, written } from '../mutate/json.ts';
import { mutateText } from '../mutate/text.ts';
import { filesUnder, foundIn } from '../project-files.ts';
import type { Random } from '../random.ts';
import { INLINE_SCHEMA, JSON_SCHEMA } from '../schemas.ts';
import { confineSockets } from '../sockets.ts';
import { refusal, type Surroundings, type Target } from '../target.ts';

interface Case {
  /** The example in whose folder the files lie. */
  example: string;
  files: Record<string, string>;
}

const MODELS = { reader: { provider: 'openai', model: 'gpt-5.6-luna' } };
const LINE = { shift: 0, slope: 1 };
const BESIDE = {
  'schema.json': JSON_SCHEMA,
  'terms.yaml': ['Travel', 'Lodging'],
  'profile.json': {
    profile: 1,
    cases: 40,
    heldOut: null,
    models: { reader: { f1: 0.9, trust: 1, ask: true } },
    values: { ...LINE, backing: 0 },
    fields: { '/total': { values: 40, right: 38, shift: 0, models: { reader: 0.9 } } },
    records: LINE,
    checks: [{ score: 0.9, cases: 40, wrong: 2, weight: 40 }],
  },
};
const WITH_FILES = {
  name: 'files',
  models: MODELS,
  vocabularies: { expenses: { terms: './terms.yaml', aliases: { Hotel: 'Lodging' } } },
  steps: [
    { name: 'order', type: 'extract', schema: './schema.json', profile: './profile.json' },
    { name: 'bill', type: 'extract', schema: INLINE_SCHEMA, vocabulary: { note: 'expenses' } },
    {
      name: 'gist',
      type: 'llm',
      prompt: '{% for line in steps.bill.value.lines %}{{ line.amount | plus: 1 }}{% endfor %}',
    },
    { name: 'save', type: 'store', from: 'order', when: 'steps.bill.value.total > 0 and input.kind == "a"' },
  ],
};
const PIECES = [
  ...[
    '&a ',
    '*a',
    '&a [*a]',
    '<<: *a',
    '!!binary ',
    '!!set ',
    '? ',
    '- ',
    ': ',
    '\n  ',
    '|\n',
    '---\n',
    '${',
    '${A:-',
    '}',
  ],
  ...[
    '{{',
    '}}',
    '{%',
    '%}',
    '{% if a %}',
    '{% endif %}',
    '{% for a in (1..9) %}',
    '{{ (1..2147483647) | size }}',
    ' | ',
    ' and ',
    '[0]',
    '.',
    '?',
    '[]',
    ' -- ',
  ],
  ...['#', '#/$defs/', '(', '(a+)+', 'steps.', 'string', 'date'],
];
const SCOPE = {
  id: 'a',
  document: 'text',
  input: {},
  steps: { bill: { value: { total: 1, lines: [{ amount: 1 }] } } },
};

/** The manual's pipelines, and its pieces of them made whole. */
function pipelinesInManual(): object[] {
  return foundIn(['docs'], /```yaml\n([^`]*)```/g).flatMap((text) => {
    const value = parse(text, { logLevel: 'silent' });
    const [bill] = WITH_FILES.steps.slice(1);
    const steps = [{ ...bill, vocabulary: undefined }].map((step) => JSON.parse(JSON.stringify(step)));
    return {
      name: 'manual',
      models: MODELS,
      steps,
      ...(Array.isArray(value) ? { steps: [...steps, ...value] } : value),
    };
  });
}

export function open({ folder }: Surroundings): Target<Case> {
  confineSockets([], () => process.abort());
  cpSync(join(ROOT, 'examples'), folder, { recursive: true });
  const seeds = [
    ...filesUnder('examples', /pipeline.yaml/).map(({ name, bytes }) => [dirname(name), parse(`${bytes}`)]),
    ...pipelinesInManual().map((pipeline) => ['payables', pipeline]),
  ];
  const lexicon = { entries: entriesIn([seeds, WITH_FILES, BESIDE]), pieces: PIECES };
  const keys = foundIn(['shared/pipeline', 'shared/models'], /^ +(\w+): z\b/gm);
  const keywords = foundIn(['shared/schema/sources'], /'(\$?\w+)'/g);

  function mutated(random: Random, value: unknown, name: string): string {
    const own = name === 'schema.json';
    const guesses = Array.from({ length: own ? 30 : 100 }, () => [
      random.pick(own ? keywords : keys),
      random.pick([true, 2, 'total', ['total'], {}]),
    ]);
    const entries = [...(own ? entriesIn(value) : lexicon.entries), ...guesses];
    if (!random.oneIn(4)) return mutatedJson(random, value, { entries, pieces: PIECES });
    const text = name.endsWith('.json') ? JSON.stringify(value, null, 2) : stringify(value);
    return random.repeatedly(text, (old) => mutateText(random, old, PIECES));
  }

  return {
    make(random) {
      const hasFiles = random.oneIn(2);
      const [example, pipeline] = hasFiles ? ['mail', WITH_FILES] : random.pick(seeds);
      const values = { 'fuzzed.yaml': pipeline, ...(hasFiles && BESIDE) };
      const chosen = hasFiles ? random.pick([...Object.keys(values), 'schema.json', 'fuzzed.yaml']) : 'fuzzed.yaml';
      const texts = Object.entries(values).map(([name, value]) => [
        name,
        name === chosen ? mutated(random, value, name) : written(value),
      ]);
      return { example, files: Object.fromEntries(texts) };
    },

    async run({ example, files }) {
      for (const [name, text] of Object.entries(files)) {
        rmSync(join(folder, example, name), { force: true });
        writeFileSync(join(folder, example, name), text);
      }
      try {
        const env = { HOOK_URL: 'https://example.invalid/hook' };
        const loaded = await loadPipeline(join(folder, example, 'fuzzed.yaml'), env);
        await checkRoom(loaded);
        for (const { schema, when, prompt } of loaded.pipeline.steps) {
          if (schema) for (const dialect of ['openai', 'anthropic', 'gemini', 'plain']) wireSchema(schema, dialect);
          if (when) catchTemplateError(() => holds(when, SCOPE));
          if (prompt) catchTemplateError(() => render(prompt, SCOPE));
        }
        return 'accepted';
      } catch (error) {
        return refusal(error, TercetError);
      }
    },
  };
}
