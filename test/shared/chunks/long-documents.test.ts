import { cutOff, documentIn, extract } from '../../support/extraction.ts';
import { readStatement, STATEMENT, statementRows, statementText } from '../../support/statement.ts';

const reading = (request) => readStatement(documentIn(request));
const filler = (label) => `${label} says nothing of interest at all.\n`.repeat(30);

test('a statement of 2,000 rows comes back whole and in order, with offsets into the whole text', async () => {
  const text = statementText(2000);
  const slipping = (request) => {
    const { rows, ...header } = reading(request);
    return { ...header, rows: request.revision === 1 ? rows.filter((_, at) => at % 9 !== 4) : rows };
  };

  const { data, fields, disputes, requests } = await extract(
    { schema: STATEMENT, chunk: { tokens: 700 } },
    text,
    slipping,
  );

  expect(requests.length).toBeGreaterThan(60);
  expect([data, disputes]).toEqual([{ account: 'DE-4471', closing: 9876.25, rows: statementRows(2000) }, []]);
  const lineOf = (pointer) => text.slice(0, fields[pointer].evidence.start).split('\n').length - 1;
  expect(['/account', '/rows/0/amount', '/rows/1001/amount', '/rows/1999/payee', '/closing'].map(lineOf)).toEqual([
    0, 1, 1002, 2000, 2001,
  ]);
  expect(fields['/account']).toMatchObject({ votes: 3, of: 3 });
});

test.each([100, 137, 250])('rows that are all alike stay as many, in chunks of %i tokens', async (tokens) => {
  const text = `Account A\n${'2020-01-01  Coffee  3.50\n'.repeat(150)}Closing balance 9876.25`;
  expect((await extract({ schema: STATEMENT, chunk: { tokens } }, text, reading)).data.rows).toHaveLength(150);
});

test("a document is split by itself past the model's context, and a short one is not", async () => {
  const long = await extract({ schema: STATEMENT }, statementText(600), reading, { contextTokens: 3000 });
  expect(long.data.rows).toEqual(statementRows(600));
  expect(Math.max(...long.requests.map((request) => documentIn(request).length))).toBeLessThan(3000 * 2);
  expect(
    (await extract({ schema: STATEMENT }, statementText(20), reading, { contextTokens: 3000 })).requests,
  ).toHaveLength(3);
});

test('a reply that does not fit leads to chunks that do, in one step', async () => {
  const capped = (request) => {
    const reply = JSON.stringify(reading(request));
    return reply.length > 4000 ? cutOff(reply.slice(0, 4000)) : reading(request);
  };
  const { data, requests, warnings } = await extract({ schema: STATEMENT, revisions: 1 }, statementText(500), capped);
  expect([data.rows, warnings]).toEqual([statementRows(500), []]);
  expect(requests.filter((request) => JSON.stringify(reading(request)).length > 4000)).toHaveLength(1);

  expect((await extract({ schema: STATEMENT, chunk: false }, statementText(500), capped)).error.kind).toBe('truncated');
});

test('a model that always runs on is given up, and so is a document with one unanswered chunk', async () => {
  const { error, requests } = await extract({ schema: STATEMENT, revisions: 1 }, statementText(100), () =>
    cutOff('x'.repeat(3000)),
  );
  expect([error.kind, requests.length < 12]).toEqual(['truncated', true]);

  const spoiled = (request) => (documentIn(request).includes('2020-01-06') ? 'no' : reading(request));
  const failed = await extract({ schema: STATEMENT, chunk: { tokens: 200 } }, statementText(100), spoiled);
  expect(failed.error.message).toMatch(/No revision of 3 gave a valid answer on characters \d+ to \d+/);
});

test('an entity seen in two chunks becomes one with the fields of both, and equal lines stay two', async () => {
  const schema = {
    people: [{ name: 'string', mail: 'string?', age: 'integer?' }],
    sales: [{ item: 'string', price: 'number' }],
    tags: 'string[]',
    signed: 'boolean',
  };
  const text = `Ada Reyes, ada@example.org. Tea 2.50. urgent\n${filler('Early')}${filler('Late')}ADA REYES is 41. Omar Haddad. Tea 2.50. urgent. Signed.`;
  const answer = (request) => {
    const part = documentIn(request);
    const people = [
      ['ada@', { name: 'Ada Reyes', mail: 'ada@example.org' }],
      ['is 41', { name: 'ADA REYES', age: 41 }],
      ['Omar', { name: 'Omar Haddad' }],
    ];
    const has = (words) => part.includes(words);
    return {
      people: people.flatMap(([words, who]) => (has(words) ? who : [])),
      sales: has('Tea') ? [{ item: 'Tea', price: 2.5 }] : [],
      tags: has('urgent') ? ['urgent'] : [],
      signed: has('Signed'),
    };
  };

  const { data, disputes } = await extract({ schema, chunk: { tokens: 150 } }, text, answer);

  expect([data, disputes]).toEqual([
    {
      people: [
        { name: expect.stringMatching(/ada reyes/i), mail: 'ada@example.org', age: 41 },
        { name: 'Omar Haddad' },
      ],
      sales: Array(2).fill({ item: 'Tea', price: 2.5 }),
      tags: ['urgent'],
      signed: true,
    },
    [],
  ]);
});

test('chunks that differ on a field dispute it, one that invents loses, and a required field that none has fails', async () => {
  const text = `Total 10.50, ref AB-1\n${filler('Early')}${filler('Late')}Total 99.50`;
  const answer = (request) => ({
    total: Number(/Total (\S+\d)/.exec(documentIn(request))?.[1] ?? 1234),
    ref: /AB-1/.test(documentIn(request)) ? 'AB-1' : 'ZZ-9',
  });

  const { data, disputes } = await extract(
    { schema: { total: 'number', ref: 'string' }, chunk: { tokens: 150 } },
    text,
    answer,
  );
  expect([data.ref, disputes.map(({ path, candidates }) => [path, candidates.map(({ value }) => value)])]).toEqual([
    'AB-1',
    [['/total', [10.5, 99.5]]],
  ]);

  const { error } = await extract({ schema: { total: 'number', due: 'date' }, chunk: { tokens: 150 } }, text, answer);
  expect(error.message).toContain('No chunk of the document gave /due');
});

describe.each([
  [false, false],
  [false, true],
  [true, false],
  [true, true],
])('with hierarchical: %s and count: %s', (hierarchical, count) => {
  test("children that run on past a chunk's edge stay with their parent", async () => {
    const teams = ['Sales', 'Legal', 'Research'].map((name, team) => ({
      name,
      people: Array.from({ length: 40 }, (_, at) => ({ badge: `B-${team}${100 + at}` })),
    }));
    const text = teams
      .map(({ name, people }) => `Team ${name}\n${people.map(({ badge }) => `Badge ${badge} is active\n`).join('')}`)
      .join('');
    function answer(request) {
      const seen = documentIn(request)
        .split(/^(?=Team)/m)
        .map((part) => ({
          name: /^Team (\w+)/.exec(part)?.[1] ?? null,
          people: [...part.matchAll(/B-\d+/g)].map(([badge]) => ({ badge })),
        }));
      if (request.stage === 'step') return { teams: seen };
      if (request.stage === 'step/teams') return { teams: seen.filter(({ name }) => name) };
      const { content } = request.messages[0];
      const unfinished = /may go on in it\n(\S+)/.exec(content)?.[1];
      if (request.stage === 'step#count') {
        return {
          teams: seen.map(({ name, people }) => ({
            _description: name,
            people: people.map(({ badge }) => ({ _description: badge })),
          })),
        };
      }
      const known = JSON.parse(/# Known so far\n(.*)/.exec(content)[1]).teams;
      return {
        people: seen.flatMap(({ name, people }) =>
          people.map((who) => ({ _parent: known.find((one) => one.name === name)?._id ?? unfinished, ...who })),
        ),
      };
    }
    const schema = { teams: [{ name: 'string', people: [{ badge: 'string' }] }] };

    const { data, warnings, requests } = await extract(
      { schema, hierarchical, count, chunk: { tokens: 130 } },
      text,
      answer,
    );

    expect([data, warnings]).toEqual([{ teams }, []]);
    const mentions = requests.map(({ messages }) => new Set(messages[0].content.match(/B-\d+/g)).size);
    expect(Math.max(...mentions)).toBeLessThan(30);
  });
});
