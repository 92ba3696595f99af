import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const LIBRARY = `
  const built = (path) => import(process.argv[1] + '/dist/' + path);
  const exported = await built('client/index.js');
  const reviews = await built('client/reviews/job-reviews.js').catch(() => built('client/review.js')); // As in version 1.
  const classes = { ...(await built('client/tercet.js')), ...(await built('client/job.js')), ...reviews };
  const methods = ['Tercet', 'Job', 'Reviews'].flatMap((name) =>
    Object.getOwnPropertyNames(classes[name].prototype).map((method) => name + '.' + method));
  const commandsOf = (command, words) => [
    [...words, ...command.registeredArguments.map(({ required }) => (required ? '<>' : '[]'))].join(' '),
    ...command.options.flatMap(({ short, long }) => [short ?? [], long].flat().map((flag) => [...words, flag].join(' '))),
    ...command.commands.flatMap((inner) => commandsOf(inner, [...words, inner.name()])),
  ];
  const commands = commandsOf((await built('scripts/program.js')).createProgram(() => {}), ['tercet']);
  console.log(JSON.stringify({ exports: Object.keys(exported), methods, commands }));`;

/** The names that users' programs rely on, of the tercet that is built in `root`. */
export function surfaceOf(root) {
  const node = (...args) => JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
  const { exports, methods, commands } = node('--input-type=module', '--eval', LIBRARY, root);
  const declared = readFileSync(join(root, 'dist/client/index.d.ts'), 'utf8').matchAll(/export (?:type )?\{(.*?)\}/gs);
  return {
    exports,
    types: [...declared].flatMap(([, names]) => names.split(',').map((name) => name.trim().split(' ').at(-1))),
    // Private ones may go.
    methods: methods.filter((name) => !/\.(constructor|halt)$/.test(name)),
    commands,
    pipelineKeys: [...new Set(keysIn(node(join(root, 'dist/scripts/tercet.js'), 'schema', 'editor')))],
  };
}

/** Each key's path and each value that is listed for it, as in `steps.extract.onError=continue`. */
function keysIn(root) {
  function* walk(schema, path, followed) {
    if (typeof schema !== 'object') return;
    if (schema.$ref && !followed.includes(schema.$ref)) {
      const target = schema.$ref
        .split('/')
        .slice(1)
        .reduce((node, key) => node[key], root);
      yield* walk(target, path, [...followed, schema.$ref]);
    }
    for (const value of schema.enum ?? []) yield `${path}=${value}`;
    const kind = schema.properties?.type?.const ?? schema.if?.properties?.type?.const;
    const base = kind && !path.endsWith(kind) ? `${path}.${kind}` : path;
    for (const [key, inner] of Object.entries(schema.properties ?? {})) {
      yield `${base}.${key}`;
      yield* walk(inner, `${base}.${key}`, followed);
    }
    const parts = ['anyOf', 'oneOf', 'allOf', 'then', 'else', 'items', 'additionalProperties'];
    for (const inner of parts.flatMap((part) => schema[part] ?? [])) yield* walk(inner, base, followed);
  }
  return [...walk(root, '', [])].map((path) => path.slice(1));
}
