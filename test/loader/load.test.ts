import { loadPipeline } from '../../loader/load.ts';
import { folderWith } from '../support/project.ts';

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
  ['{ name: s, type: validate, fn: "" }', /names no export/],
  ['{ name: s, type: store }\n  - { name: t, type: store, table: Bill }', /"s" stores in "Bill" too/],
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
  const notices = [];
  const load = async (file) => (await loadPipeline(file, {}, (message) => notices.push(message))).pipeline;

  expect(await load(write('b.yaml', windows))).toEqual(await load(write('a.yaml', yaml)));
  expect(notices).toEqual([expect.stringMatching(/b.yaml .* a guess: windows-1252, as in "größe". Save it as UTF-8/)]);
});

describe('other spellings give the same pipeline', () => {
  const yaml = `name: x
cache: false
models:
  fast: { provider: openai, model: "4", price: { input: 0.5, output: 2 } }
steps:
  - name: route
    type: condition
    if: input.a
    then:
      - name: bill
        type: extract
        schema: ./schema.json
        revisions: 1
        onError: continue
        count: { revisions: 2 }
        instructions: "Note:\u00a0one\u00a0thing"
        context: |
          Nota\u00a0: see\u00a0#3
`;
  const json = '{\n"lines": [{ "url": "string -- like http://a/*b*/, }" }]\n}';
  const load = async (pipeline, schema) =>
    (await loadPipeline(folderWith({ 'schema.json': schema }).write('p.yaml', pipeline))).pipeline;

  test.each([
    ['quoted numbers and booleans', yaml.replace(/: (0\.5|\d|false)\b/g, ': "$1"'), json],
    ['other letter cases', yaml.replace(/openai|condition|extract|continue/g, (word) => word.toUpperCase()), json],
    ['no-break spaces after keys', yaml.replace(/(?<=[a-z]): /g, ':\u00a0'), json.replace(': ', ':\u00a0')],
    ['no-break spaces as indentation', yaml.replace(/^[ -]+/gm, (start) => start.replaceAll(' ', '\u00a0')), json],
    ['Markdown fences', `Try this:\n\`\`\`yaml\n${yaml}\`\`\`\nGood luck`, `\`\`\`json\r\n${json}\r\n\`\`\``],
    ['comments and trailing commas', yaml, `// it's a "bill, ...\n${json.replace('}]\n', ', /* } */ }, ],\n')}`],
  ])('%s', async (_name, pipeline, schema) => {
    const expected = await load(yaml, json);
    expect(expected.steps[0].guidance).toMatchObject({
      instructions: 'Note:\u00a0one\u00a0thing',
      context: ['Nota\u00a0: see\u00a0#3\n'],
    });
    expect(await load(pipeline, schema)).toEqual(expected);
  });
});

test.each([
  ['```yaml\nname: x\ncach: true\n```', /^p.yaml:3: cach/m],
  ['name: x\nbudget: "1,5"', /^p.yaml:2: budget: .*expected number/m],
  ['name: x\nmodels:\n  a: { provider: antropic }', /^p.yaml:3: .*Did you mean "anthropic"/m],
  ['name: x\ninput:\n  readers: { rtf: ./none.ts#rtf }', /^p.yaml:3: input.readers.rtf: .*does not exist/m],
  ['name: x\nsteps: a: b\u00a0c', /^p.yaml:2: .*no-break space/],
  ['name: x\nsteps: [{ name: a, type: [store] }]', /^p.yaml:2: steps\[0\].type: There is no type named "\["store"\]"/m],
  ['name: x\nsteps: [{ name: { toString: 1 }, type: store }]', /^p.yaml:2: steps\[0\].name: .*expected string/m],
  ['name: x\nsteps: [{ name: 7, type: io }, { name: b, type: store, from: c }]', /no earlier step named "c"/],
  ['name: x\nsteps: &a [*a]', /^p.yaml has an alias within its own anchor/],
  ['name: x\n<<: 1', /^p.yaml is not valid YAML: Merge sources must be maps/],
])('tells the place and the cause in %j', async (yaml, message) => {
  expect((await problemsIn(yaml)).join('\n')).toMatch(message);
});

test.each([400, 20_000])('files that are nested %i levels deep are refused as that', async (levels) => {
  const deep = `${'['.repeat(levels)}12345678901234567890${']'.repeat(levels)}`;
  const naming = `name: x\n${MODELS}steps: [{ name: a, type: extract, schema: ./s.json }]`;
  for (const yaml of [`name: ${deep}`, `steps:\n${'- '.repeat(levels)}a\nname: x`, naming])
    expect(await problemsIn(yaml, { 's.json': deep })).toEqual([expect.stringMatching(/nested more than 300 levels/)]);
});

test('the files that a pipeline names are its own, whatever else is loaded meanwhile', async () => {
  const files = { 'r.yaml': '[]', 'terms.txt': 'A', 's.json': { a: 'string' }, 'e.json': { a: 'A' }, 'ask.md': 'Hi' };
  const { folder, write } = folderWith(files);
  const file = write('p.yaml', {
    name: 'x',
    models: { m: { provider: 'mock', replies: './r.yaml' } },
    vocabularies: { v: { terms: './terms.txt' } },
    steps: [{ name: 's', type: 'llm', prompt: './ask.md', schema: './s.json', example: './e.json' }],
  });
  const other = write('q.yaml', `name: x\n${MODELS}steps:\n${BILL}`);

  const [{ ownFiles }, second] = await Promise.all([loadPipeline(file), loadPipeline(other)]);

  expect(ownFiles.sort()).toEqual([...Object.keys(files), 'p.yaml'].sort().map((name) => `${folder}/${name}`));
  expect(second.ownFiles).toEqual([other]);
});

test.each([
  [
    '{ name: s, type: store, when: input.a and input.b or input.c }',
    [/^p.yaml:6: steps\[1\].when: .*"a and \(b or c\)"/],
  ],
  ['{ name: s, type: store, when: input.c or input.a and input.b }', []],
  [`{ name: s, type: store, when: 'input.a == "x and y or z"' }`, []],
  ['{ name: s, type: llm, prompt: Sum it up. }', [/prompt: This prompt is the same for every document/]],
  ['{ name: s, type: llm, prompt: "Sum up {{ document }}" }', []],
])('%s loads, with a notice if it is seldom meant', async (step, expected) => {
  const { folder, write } = folderWith();
  const notices = [];
  await loadPipeline(write('p.yaml', `name: x\n${MODELS}steps:\n${BILL}  - ${step}`), {}, (notice) =>
    notices.push(notice.replace(`${folder}/`, '')),
  );
  expect(notices).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});

test('the time to list faults grows with their number, and not with its square', async () => {
  const before = process.cpuUsage();
  const problems = await problemsIn(`name: x\nsteps:\n${'  - name: a\n'.repeat(10_000)}`);
  expect(problems).toHaveLength(10_000);
  expect(process.cpuUsage(before).user / 1e6).toBeLessThan(10);
});

test('only a file of JSON Schema may hold itself through an alias', async () => {
  const files = { 's.yaml': '&a { type: object, properties: { a: *a } }', 'e.yaml': '&a { a: *a }' };
  const pipeline = (more) => `name: x\n${MODELS}steps: [{ name: a, type: extract, schema: ./s.yaml${more} }]`;
  expect(await problemsIn(pipeline(''), files)).toEqual(['']);
  expect(await problemsIn(pipeline(', example: ./e.yaml'), files)).toEqual([
    expect.stringContaining('e.yaml has an alias within its own anchor'),
  ]);
});

test.each(['examples', 'enum', 'const', 'default', 'required', 'type', 'anyOf', 'minimum', 'enumNames', 'description'])(
  'a schema whose %s holds itself overflows no stack',
  async (keyword) => {
    const files = {
      's.yaml': `{ type: object, properties: { a: { type: string, ${keyword}: &a [*a] } } }`.replace(
        'type: string, type',
        'type',
      ),
    };
    const problems = await problemsIn(`name: x\n${MODELS}steps: [{ name: a, type: extract, schema: ./s.yaml }]`, files);
    expect(problems).toEqual([expect.stringMatching(/^$|Schema field "a"/)]);
  },
);

test('a check names its field by a dotted path or by a pointer', async () => {
  const checking = (path) =>
    problemsIn(
      `name: x\n${MODELS}steps:\n${BILL}  - { name: c, type: validate, assert: 'id', onFail: review, path: ${path} }`,
    );
  expect([await checking('lines.0.amount'), await checking('/lines/0/amount')]).toEqual([[''], ['']]);
  expect(await checking('/totl')).toEqual([expect.stringContaining('Did you mean "total"')]);
});
