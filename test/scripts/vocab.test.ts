import { GPT } from '../support/invoices.ts';
import { createProject, launch } from '../support/project.ts';

async function vocabularyProject(policy, reply) {
  const project = await createProject({ reply: (call) => ({ json: reply(call) }) });
  const step = {
    name: 'claim',
    type: 'extract',
    schema: { main: 'string?', tags: 'string[]' },
    maxAttempts: 2,
    vocabulary: { main: 'kinds', tags: 'kinds' },
  };
  project.write('pipeline.yaml', {
    name: project.name,
    models: { gpt: GPT },
    vocabularies: { kinds: { terms: './kinds.txt', policy } },
    steps: [step],
  });
  project.write('kinds.txt', 'Travel\r\nLodging\r\n');
  project.write('a.txt', 'A claim');
  return { ...project, run: async () => (await project.tercet('run', 'pipeline.yaml', 'a.txt')).lines[0] };
}

test('near matches vote together, new terms are queued, and decisions apply to later jobs at no cost', async () => {
  const { run, tercet, folder, env, simulator } = await vocabularyProject('queue', ({ repeat }) => ({
    main: ['Lodgings', 'lodgng', 'Travel'][repeat],
    tags: ['Meals', 'Misc', 'Taxi'],
  }));
  expect(await run()).toMatchObject({
    data: { main: 'Lodging', tags: ['Meals', 'Misc', 'Taxi'] },
    warnings: Array(3).fill(expect.stringContaining('vocab review')),
  });

  const [, listed] = await Promise.all([
    tercet('vocab', 'review', 'kinds', '--accept', 'Meals'),
    tercet('vocab', 'review', 'kinds', '--reject', 'travel'),
  ]);
  expect(listed).toMatchObject({ status: 2, stderr: expect.stringContaining('"travel" is listed in kinds') });
  const asked = await launch('tercet.js', ['vocab', 'review'], { cwd: folder, env, input: 'r\nTravle\ntravel\n' })
    .ended;

  expect(asked.stderr).toMatch(/Did you mean "Travel"\?.*0 terms left/s);
  expect(await run()).toMatchObject({
    data: { tags: ['Meals', 'Travel'] },
    warnings: [expect.stringContaining('Left out /tags/1: "Misc"')],
  });
  expect(simulator.callCount).toBe(3);
});

test('refuse asks again, and accept learns', async () => {
  const refusing = await vocabularyProject('refuse', ({ messages }) => ({
    main: messages.length > 1 ? 'Travel' : 'Taxi',
    tags: [],
  }));
  expect((await refusing.run()).data.main).toBe('Travel');
  expect(refusing.simulator.calls.at(-1).messages[2].text).toContain('"Taxi" is not one of: Travel, Lodging');

  const accepting = await vocabularyProject('accept', () => ({ main: 'Taxi', tags: [] }));
  expect((await accepting.run()).warnings).toEqual([]);
  expect((await accepting.tercet('vocab', 'list', '--json')).json).toMatchObject([
    { term: 'Taxi', status: 'accepted', document: 'a.txt' },
  ]);
});

test('a near word that the document has too leaves a warning, and a NUL in a pipeline hides no vocabulary', async () => {
  const { run, write, tercet, name } = await vocabularyProject('queue', () => ({ main: 'Gravel', tags: ['Lodgng'] }));
  write('a.txt', 'A claim for gravel and lodging');
  expect(await run()).toMatchObject({
    data: { main: 'Travel', tags: ['Lodging'] },
    warnings: [expect.stringContaining('"Gravel" was taken for "Travel"')],
  });

  const steps = [{ name: 'note', type: 'llm', prompt: 'a\0b {{ document }}' }];
  await tercet('run', write('nul.yaml', { name: `${name}-nul`, models: { gpt: GPT }, steps }), 'a.txt', '--detach');
  expect((await tercet('vocab', 'review', 'kinds', '--accept', 'Gravel')).status).toBe(0);
  expect(await run()).toMatchObject({ data: { main: 'Gravel' }, warnings: [] });
});
