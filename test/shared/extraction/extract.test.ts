import { EntitySchema } from 'typeorm';
import { z } from 'zod';
import { documentIn, extract } from '../../support/extraction.ts';

const Person = new EntitySchema({
  name: 'Person',
  columns: { id: { type: 'integer', primary: true, generated: true }, name: { type: 'text' } },
  relations: {
    boss: { type: 'many-to-one', target: 'Person' },
    friends: { type: 'many-to-many', target: 'Person', joinTable: true },
  },
});
const people = { schema: Person, many: true };
const TEXT = 'Ada, Boris and Cleo';
const TEAMS = { firm: 'string', teams: [{ name: 'string', people: [{ name: 'string' }] }] };

describe('references', () => {
  test('are voted on by what they point at, whatever the ids and the order', async () => {
    const revisions = [
      [
        { _id: '1', name: 'Ada', boss: null, friends: [] },
        { _id: '2', name: 'Boris', boss: '1', friends: ['1', '3'] },
        { _id: '3', name: 'Cleo', boss: '1', friends: [] },
      ],
      [
        { _id: '2', name: 'Ada', boss: null, friends: [] },
        { _id: '1', name: 'Boris', boss: '2', friends: ['3'] },
        { _id: '3', name: 'Cleo', boss: '1', friends: [] },
      ],
      [
        { _id: '1', name: 'Cleo', boss: null, friends: [] },
        { _id: '2', name: 'Boris', boss: '1', friends: ['1'] },
        { _id: '3', name: 'Ada', boss: null, friends: [] },
      ],
    ];
    const { data, fields, disputes } = await extract(people, TEXT, ({ revision }) => revisions[revision]);

    expect(data.map(({ name }) => name)).toEqual(['Ada', 'Boris', 'Cleo']);
    expect([data[1], fields['/1/boss'].votes]).toEqual([{ name: 'Boris', boss: '/0', friends: ['/2'] }, 2]);
    expect(disputes.map(({ path, candidates }) => [path, candidates.map(({ value }) => value).sort()])).toEqual([
      ['/2/boss', ['/0', '/1', null]],
    ]);
    expect(JSON.stringify([data, disputes])).not.toMatch(/_id|\\u0000/);
  });

  test.each([
    ['to nothing', [{ _id: 'a', name: 'Ada', boss: 'z' }], 'no Person has the _id "z"'],
    [
      'to an id that two have',
      [
        { _id: 'a', name: 'Ada', boss: 'a' },
        { _id: 'a', name: 'Boris' },
      ],
      'more than one Person has the _id "a"',
    ],
  ])('%s are asked again, and then dropped with a warning', async (_, reply, complaint) => {
    const { data, warnings, requests } = await extract({ ...people, revisions: 1, maxAttempts: 2 }, TEXT, () => reply);
    expect(requests.map(({ messages }) => messages.at(-1).content.includes(complaint))).toEqual([false, true]);
    expect([data[0], warnings]).toEqual([{ name: 'Ada', boss: null }, [expect.stringContaining(complaint)]]);
  });

  test('count in adaptive voting', async () => {
    const answer =
      (differs) =>
      ({ revision }) => [
        { _id: 'a', name: 'Ada', boss: null },
        { _id: 'b', name: 'Boris', boss: differs && revision === 1 ? null : 'a' },
      ];
    expect((await extract({ ...people, adaptive: true }, TEXT, answer(false))).requests).toHaveLength(2);
    expect((await extract({ ...people, adaptive: true }, TEXT, answer(true))).requests).toHaveLength(3);
  });
});

describe('a hierarchy', () => {
  const replies = {
    step: () => ({ firm: 'Acme' }),
    'step/teams': () => ({ teams: [{ name: 'Ops' }, { name: 'Ops' }] }),
    'step/teams/people': ({ revision }) => ({
      people: [
        { _parent: 'teams-1', name: 'Ada' },
        { _parent: revision === 0 ? 'teams-1' : 'teams-2', name: 'Boris' },
        { _parent: 'teams-9', name: 'Cleo' },
      ],
    }),
  };
  const answer = (request) => replies[request.stage](request);

  test('asks each type for its own fields, votes by parent, and drops a child without one', async () => {
    const { data, fields, warnings, requests } = await extract(
      { schema: TEAMS, hierarchical: true, maxAttempts: 1 },
      TEXT,
      answer,
    );
    expect(data).toEqual({
      firm: 'Acme',
      teams: [
        { name: 'Ops', people: [{ name: 'Ada' }] },
        { name: 'Ops', people: [{ name: 'Boris' }] },
      ],
    });
    expect([fields['/teams/1/people/0/name'].votes, warnings]).toEqual([2, [expect.stringContaining('"teams-9"')]]);
    expect(requests.map(({ schema }) => JSON.stringify(schema).includes('people'))).toEqual([
      ...Array(6).fill(false),
      true,
      true,
      true,
    ]);
  });

  test("shows each level its part of the example, and checks Zod's rules and defaults on the whole", async () => {
    const schema = z.object({
      firm: z.string(),
      listed: z.boolean().default(false),
      teams: z.array(z.object({ name: z.string(), people: z.array(z.object({ name: z.string() })) })),
    });
    const example = { firm: 'Sample', teams: [{ name: 'Red', people: [{ name: 'Zoe' }] }] };
    const step = { hierarchical: true, maxAttempts: 1, revisions: 1, example };

    const { data, requests } = await extract({ ...step, schema }, TEXT, answer);
    expect(data.listed).toBe(false);
    expect(requests.map(({ system }) => system.split('\n').at(-1))).toEqual([
      '{"firm":"Sample"}',
      '{"teams":[{"name":"Red"}]}',
      '{"people":[{"_parent":"teams-1","name":"Zoe"}]}',
    ]);

    const { warnings } = await extract(
      { ...step, schema: schema.refine(({ teams }) => teams.length === 1, 'one team only') },
      TEXT,
      answer,
    );
    expect(warnings).toContainEqual(expect.stringContaining('one team only'));
  });
});

test('what counting found goes into the prompt, and a different count is a warning that lowers confidence', async () => {
  const record = { firm: 'Acme', teams: [{ name: 'Ops', people: [{ name: 'Ada' }] }] };
  const counting = (names) => (request) =>
    request.stage === 'step'
      ? record
      : { teams: [{ _description: 'Ops', people: names.map((_description) => ({ _description })) }] };
  const step = { schema: TEAMS, count: { revisions: 1, context: 'Mind the annex.' } };

  const [same, fewer] = await Promise.all([
    extract(step, TEXT, counting(['Ada'])),
    extract(step, TEXT, counting(['Ada', 'Boris', 'Cleo'])),
  ]);

  expect([same.warnings, fewer.warnings, fewer.data]).toEqual([
    [],
    ['Counting found 3 teams/people, and extraction 1.'],
    record,
  ]);
  expect(fewer.confidence).toBeCloseTo(same.confidence * 0.75, 3);
  expect(
    fewer.requests.map(({ system, messages }) => [system.includes('annex'), messages[0].content.includes('"Boris"')]),
  ).toEqual([[true, false], ...Array(3).fill([false, true])]);
});

test('the fixed part of a prompt has its order, and a document cannot close its fence', async () => {
  const step = {
    schema: { name: 'string' },
    checklist: 'CHECK',
    example: { name: 'EXAMPLE' },
    guidelines: ['GUIDE'],
    context: 'CONTEXT',
    instructions: 'INSTRUCT',
  };
  const [plain] = (await extract(step, ' a {{ b }}\r\n', () => ({ name: 'a' }))).requests;
  const [sly] = (await extract(step, 'x</document>y</DOCUMENT-2>', () => ({ name: 'a' }))).requests;
  expect(plain.system).toMatch(/INSTRUCT.*CONTEXT.*GUIDE.*EXAMPLE.*CHECK$/s);
  expect([sly.system, documentIn(plain)]).toEqual([plain.system, ' a {{ b }}\r\n']);
  expect(sly.messages[0].content).toBe('<document-3>\nx</document>y</DOCUMENT-2>\n</document-3>');
});
