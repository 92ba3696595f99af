import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { z } from 'zod';
import { editorSchema } from '../client/authoring/editor-schema.ts';
import { modelSettings } from '../providers/settings.ts';
import { createProgram } from '../scripts/program.ts';
import { pipelineSource } from '../shared/pipeline/source.ts';
import { stepSourceOver } from '../shared/pipeline/step-source.ts';
import { fitting } from './support/fitting.ts';
import { environmentWith, ROOT } from './support/programs.ts';
import { createProject } from './support/project.ts';
import { createDatabase } from './support/servers.ts';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const filesIn = (folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => `${folder}/${name}`);
const found = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const prose = (page) => read(page).replace(/^```[\s\S]*?^```/gm, '');
const sectionOf = (page, heading) => prose(page).split(`\n## ${heading}\n`)[1]?.split('\n## ')[0] ?? '';
const isPipeline = (yaml) => /^name:/m.test(yaml) && /^steps:/m.test(yaml);

const PAGES = ['README.md', ...filesIn('docs').filter((path) => path.endsWith('.md'))];

describe('pipelines', () => {
  const examples = filesIn('examples').filter((path) => /\.ya?ml$/.test(path) && isPipeline(read(path)));
  const printedAs = (pattern) =>
    PAGES.flatMap((page) => found(read(page), pattern).map((text, at) => [`${page}-${at}`, text]));
  const inYaml = [
    ...examples.map((path) => [path, read(path)]),
    ...printedAs(/^```yaml\n([\s\S]*?)^```/gm).flatMap(([at, text]) =>
      isPipeline(text) ? [[`${at}.yaml`, text]] : [],
    ),
  ];
  const inCode = printedAs(/ = (definePipeline\([\s\S]*?^\}\);)/gm).map(([at, text]) => [
    `${at}.ts`,
    `import { definePipeline } from 'tercet';\nexport default ${text}`,
  ]);
  /** test/scripts/ runs these, and checks their results. */
  const hasOwnTest = (path) => /^examples\/(mail|companies|invoices|payables|service)\/pipeline.yaml$/.test(path);

  const accepts = new Ajv({ allowUnionTypes: true }).compile(editorSchema());

  test.each(inYaml)("%s fits the editor's schema", (_path, text) => {
    accepts(parse(text, { merge: true }));
    expect(accepts.errors).toBeNull();
  });

  test('every one that is printed or given as an example runs', async () => {
    const { folder, name, write, env } = await createProject({ reply: fitting });
    cpSync(join(ROOT, 'examples'), join(folder, 'examples'), { recursive: true });
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(ROOT, join(folder, 'node_modules/tercet'));
    const runs = [...inYaml, ...inCode].flatMap(([path, text], at) => {
      if (hasOwnTest(path)) return [];
      write(path, text.replace(/(^name: | {2}name: ')[^'\n]+/m, `$1${name}-${at}`));
      const inbox = join(dirname(path), 'inbox');
      return [{ path, input: existsSync(join(folder, inbox)) ? inbox : [{ text: 'Some text' }] }];
    });
    // A database each, since several of them store in a table of the same name.
    for (const run of runs) run.env = { TERCET_DATABASE_URL: await createDatabase() };
    const program = `import { connect } from 'tercet';
      const outcomes = await Promise.all(${JSON.stringify(runs)}.map(async ({ path, input, env }) => {
        const tercet = await connect({ env });
        const results = await tercet.run(path, input, { pause: false }).finally(() => tercet.close());
        return [path, [...new Set(results.map(({ status, error }) => error?.message ?? status))]];
      }));
      console.log(JSON.stringify(outcomes));`;

    const options = { cwd: folder, env: environmentWith(env) };
    const { stdout } = await promisify(execFile)(process.execPath, [write('run.mjs', program)], options);

    expect(JSON.parse(stdout)).toEqual(runs.map(({ path }) => [path, ['completed']]));
    expect(runs.map(({ path }) => path)).toEqual(expect.arrayContaining(['README.md-0.yaml', 'docs/library.md-0.ts']));
  });
});

test('commands.md names exactly the commands and flags that there are', () => {
  const commandsOf = ({ commands }, words) =>
    commands.flatMap((command) => {
      const path = [...words, command.name()];
      const flags = command.options.map(({ long }) => long).sort();
      const isGroup = command.commands.length > 0 && flags.length + command.registeredArguments.length === 0;
      return [...(isGroup ? [] : [[path.join(' '), flags]]), ...commandsOf(command, path)];
    });
  const table = prose('docs/commands.md').split('| Command |')[1].split('\n\n')[0];
  const documented = found(table, /^\| (`.*) \|$/gm).map((row) => [
    /^`([a-z -]*[a-z])/.exec(row)[1],
    found(row.split(' |').at(-1), /`(--[\w-]+)/g).sort(),
  ]);
  expect(Object.fromEntries(documented)).toEqual(
    Object.fromEntries(
      commandsOf(
        createProgram(() => {}),
        [],
      ),
    ),
  );
});

describe('the reference names exactly the keys of', () => {
  const rowsIn = (section) => found(section, /^\| (`[^|]*`) \|/gm).flatMap((cell) => found(cell, /`([\w.]+)`/g));
  const steps = new Map(stepSourceOver(z.unknown()).options.map((step) => [step.shape.type.value, step]));
  const anyStep = sectionOf('docs/pipelines.md', 'Any step');
  const withoutOnError = found(/Not for .*/.exec(anyStep)[0], /`(\w+)`/g);

  /** The keys of an inner object count one by one, if the page lists any of them. */
  function expectKeys(schema, rows) {
    const { properties } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
    const keys = Object.entries(properties).flatMap(([key, { properties: inner = {} }]) =>
      rows.some((row) => row.startsWith(`${key}.`)) ? Object.keys(inner).map((part) => `${key}.${part}`) : key,
    );
    expect([...new Set(rows)].sort()).toEqual(keys.sort());
  }

  test('a pipeline', () => expectKeys(pipelineSource, rowsIn(sectionOf('docs/pipelines.md', 'The pipeline'))));

  test('a model', () => expectKeys(modelSettings, ['provider', ...rowsIn(sectionOf('docs/models.md', 'Settings'))]));

  test('the types of step', () => {
    expect(found(prose('docs/pipelines.md'), /^## `(\w+)`$/gm).sort()).toEqual([...steps.keys()].sort());
  });

  test.each([...steps])('a step of type %s', (type, step) => {
    const section = sectionOf('docs/pipelines.md', `\`${type}\``);
    const taken = /It takes .*? as above|its keys: .*?\./s.exec(section)?.[0] ?? '';
    const inherited = section.includes('all the same keys') ? rowsIn(sectionOf('docs/pipelines.md', '`extract`')) : [];
    const common = rowsIn(anyStep).filter((key) => key !== 'onError' || !withoutOnError.includes(type));
    expectKeys(step, [...common, ...inherited, ...found(taken, /`(\w+)`/g), ...rowsIn(section)]);
  });
});

test('every relative link leads to a file, and to a heading in it', () => {
  const anchorsOf = (page) =>
    found(prose(page), /^#+ (.+)$/gm).map((title) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, '')
        .replaceAll(' ', '-'),
    );
  const links = PAGES.flatMap((page) => found(prose(page), /\]\((?!\w+:)([^)\s]+)\)/g).map((link) => [page, link]));
  const broken = links.filter(([page, link]) => {
    const [file, anchor] = link.split('#');
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(links.length).toBeGreaterThan(PAGES.length);
  expect(broken).toEqual([]);
});
