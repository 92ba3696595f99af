import { loadPipeline } from '../../../workers/pipeline/load.ts';
import { folderWith } from '../../support/project.ts';

const MODELS = 'models:\n  fast: { provider: openai, model: gpt-5.6-luna }\n';
const BILL = '  - { name: bill, type: extract, schema: { total: number, lines: [{ amount: number }] } }\n';

async function problemsIn(yaml, files = {}) {
  const { folder, write } = folderWith(files);
  const message = await loadPipeline(write('p.yaml', yaml)).then(
    () => '',
    (error) => error.message,
  );
  return message.replaceAll(`${folder}/`, '').split('\n');
}

test('every fault is found at once, with its line and a suggestion', async () => {
  const yaml = `name: x\ncach: true\n${MODELS}  slow: { provider: openai, model: m, concurency: 2 }
steps:
  - { name: a, type: extract, schema: { total: numbr }, models: [fsat] }
  - { name: b, type: llm, prompt: '{{ steps.c.value }} {{ documnt }}', revision: 2 }
  - { name: c, type: stor }
  - { name: d, type: extract, schema: ./missing.json, count: { modle: fast } }
  - { name: e, type: store, from: bb }`;
  expect(await problemsIn(yaml)).toEqual(
    [
      /^p.yaml:2: cach: .*Did you mean "cache"/,
      /^p.yaml:5: models.slow.concurency: .*"concurrency"/,
      /^p.yaml:7: steps\[0\].models: .*Did you mean "fast"/,
      /^p.yaml:7: steps\[0\].schema: .*"number"/,
      /^p.yaml:8: steps\[1\].revision: .*"revisions"/,
      /^p.yaml:8: steps\[1\].prompt: Step "c" has not run by then/,
      /^p.yaml:8: steps\[1\].prompt: .*Did you mean "document"/,
      /^p.yaml:9: steps\[2\].type: .*Did you mean "store"/,
      /^p.yaml:10: steps\[3\].count.modle: .*Did you mean "model"/,
      /^p.yaml:11: steps\[4\].from: There is no earlier step named "bb"/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test.each([
  ['{ name: s, type: store, when: steps.bill.value.totl > 0 }', /no field named "totl". Did you mean "total"/],
  ['{ name: s, type: store, when: "steps.bill.value.lines[0].amout" }', /Did you mean "amount"/],
  ['{ name: s, type: store, when: steps.bill.total }', /no part of a step named "total"/],
  ['{ name: s, type: store, when: "input.a && input.b" }', /cannot read "&&"/],
  ['{ name: s, type: store, when: "input.a = 1" }', /cannot read "="/],
  ['{ name: s, type: store, when: "input.a | size > 1" }', /nothing after those/],
  ['{ name: s, type: llm, prompt: "{% if x" }', /not valid Liquid/],
  ['{ name: s, type: llm, prompt: "{{ document | shout }}" }', /shout/],
  ['{ name: s, type: llm, prompt: hi, count: true }', /needs a schema/],
  ['{ name: s, type: validate }', /either assert or fn/],
  ['{ name: s, type: transform, fn: ./none.ts#f }', /none.ts: it does not exist/],
  ['{ name: bill, type: store }', /Another step is named "bill"/],
  ['{ name: s, type: extract, schema: { a: string }, example: { b: 1 } }', /example does not fit/],
  [
    '{ name: s, type: store }\n  - { name: v, type: validate, assert: input.a, retry: { step: bill } }',
    /"s" would take effect twice/,
  ],
  [
    '{ name: p, type: parallel, branches: [[{ name: v, type: validate, assert: input.a, retry: { step: bill } }], [{ name: s, type: store }]] }',
    /same parallel branch/,
  ],
  [
    '{ name: p, type: parallel, branches: [[{ name: l, type: llm, prompt: hi }], [{ name: r, type: llm, prompt: "{{ steps.l.value }}" }]] }',
    /"l" has not run by then/,
  ],
  [
    '{ name: c, type: condition, if: input.a, then: [{ name: l, type: llm, prompt: hi }] }\n  - { name: s, type: store }',
    /"c" has no schema/,
  ],
])('refuses %s', async (step, message) => {
  expect(await problemsIn(`name: x\n${MODELS}steps:\n${BILL}  - ${step}`)).toEqual([expect.stringMatching(message)]);
});

test('variables come from the settings, then from .env, and unquoted ones can be numbers', async () => {
  const { write } = folderWith({ '.env': 'NAME=from-file\nWIDTH=7\n' });
  const variable = (text) => `$\{${text}}`;
  const yaml = `name: ${variable('NAME')}\nmodels:\n  m:\n    provider: openai\n    model: '${variable('SIZE:-4')}'\n    concurrency: ${variable('WIDTH')}
steps:\n  - { name: s, type: llm, prompt: 'costs $${variable('NAME')}' }`;

  const { pipeline } = await loadPipeline(write('p.yaml', yaml), { NAME: 'given' });

  expect(pipeline).toMatchObject({
    name: 'given',
    models: { m: { model: '4', concurrency: 7 } },
    steps: [{ prompt: `costs ${variable('NAME')}` }],
  });
  expect(await problemsIn(`name: ${variable('UNSET_NAME')}\n${MODELS}steps:\n${BILL}`)).toContainEqual(
    expect.stringMatching(/^p.yaml:1: name: UNSET_NAME is not set/),
  );
});

test('a file saved on Windows gives the same pipeline', async () => {
  const { write } = folderWith({ 'sub/schema.json': Buffer.from('\uFEFF{"größe": "number"}', 'utf16le') });
  const yaml = `name: größe\n${MODELS}steps:\n  - name: s\n    type: extract\n    schema: ./sub/schema.json\n`;
  const windows = Buffer.from(yaml.replaceAll('\n', '\r\n').replace('./sub/', '.\\sub\\'), 'latin1');
  expect((await loadPipeline(write('b.yaml', windows))).pipeline).toEqual(
    (await loadPipeline(write('a.yaml', yaml))).pipeline,
  );
});
