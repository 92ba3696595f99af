import { joined, recognized } from '../../../documents/content.ts';
import { extract } from '../../support/extraction.ts';

const TEXT = `Invoice A-1\nPaper 12.50\n${'Terms and conditions apply.\n'.repeat(200)}Net 100.00\nTax 19.00\nGross 119.00`;
const STEP = {
  secondLook: true,
  schema: { number: 'string', total: 'number -- With tax', lines: [{ name: 'string', amount: 'number?' }] },
};
const isSecond = ({ system }) => system.startsWith('Several readings');
const record = (total, amount = 12.5) => ({ number: 'A-1', total, lines: [{ name: 'Paper', amount }] });
const looking =
  (choices, first = ({ revision }) => record([100, 119, 19][revision])) =>
  (request) =>
    isSecond(request) ? { choices } : first(request);

test('one short call about the disputed fields counts as a vote', async () => {
  const first = ({ revision }) => record([100, 119, 19][revision], [12.5, 1, null][revision]);
  const answer = looking(
    [
      { field: 1, candidate: 2 },
      { field: 2, candidate: 2 },
    ],
    first,
  );
  const { data, fields, disputes, requests } = await extract(STEP, TEXT, answer);
  const { content } = requests[3].messages[0];

  expect([data, disputes, requests.length]).toEqual([record(119), [], 4]);
  expect(fields['/total']).toMatchObject({ votes: 2, of: 4, evidence: { start: TEXT.indexOf('119.00') } });
  expect(fields['/total'].confidence).toBeLessThan(fields['/number'].confidence);
  expect(content).toContain('# Field 1: /total\nWith tax\n1. 100\n2. 119\n3. 19');
  expect(content).toContain('Of the item {"name":"Paper"}');
  expect(content.length).toBeLessThan(TEXT.length / 4);
});

test.each([
  ['there is no dispute', {}, ({ revision }) => record(revision === 0 ? 100 : 119)],
  ['one more vote could settle nothing', { consensus: { threshold: 1 } }, undefined],
  ['the document has none of the candidates', {}, ({ revision }) => record(7001 + revision)],
])('there is none where %s', async (_, settings, first) => {
  expect((await extract({ ...STEP, ...settings }, TEXT, looking([], first))).requests).toHaveLength(3);
});

test('one that cannot decide, or fails, leaves the vote as it was', async () => {
  const { data, fields, disputes } = await extract({ ...STEP, secondLook: false }, TEXT, looking([]));
  expect(await extract(STEP, TEXT, looking([{ field: 1, candidate: null }]))).toMatchObject({
    data,
    fields,
    disputes,
    warnings: [],
  });
  expect(await extract(STEP, TEXT, looking([{ field: 1, candidate: 9 }]))).toMatchObject({
    ...{ data, fields, disputes },
    warnings: [expect.stringMatching(/^The second look did not vote.*from 1 to 3/)],
  });
});

test('each level of a hierarchy has its own', async () => {
  const { data, disputes, requests } = await extract({ ...STEP, hierarchical: true }, TEXT, (request) => {
    if (isSecond(request)) return { choices: [{ field: 1, candidate: 2 }] };
    const { lines, ...root } = record([100, 119, 19][request.revision], [12.5, 1, 19][request.revision]);
    return request.stage === 'step' ? root : { lines };
  });
  expect([data, disputes, requests.filter(isSecond).length]).toEqual([record(119), [], 2]);
});

test('chunks that contradict each other get one look together', async () => {
  const { data, disputes, requests } = await extract(
    { secondLook: true, schema: { total: 'number?' }, chunk: { tokens: 600 } },
    `Carried forward 100.00\n${'Terms and conditions apply.\n'.repeat(200)}Gross 119.00`,
    looking([{ field: 1, candidate: 2 }], ({ messages: [{ content }] }) => ({
      total: Number(/(\d+)\.00/.exec(content)?.[1]) || null,
    })),
  );
  expect([data, disputes, requests.filter(isSecond).length]).toEqual([{ total: 119 }, [], 1]);
});

test('a field with a slash in its name does not stand beside itself', async () => {
  const schema = { lines: [{ name: 'string', 'in/out': 'number' }] };
  const first = ({ revision }) => ({ lines: [{ name: 'Paper', 'in/out': [100, 119, 19][revision] }] });
  const { requests } = await extract({ secondLook: true, schema }, TEXT, looking([{ field: 1, candidate: 2 }], first));

  expect(requests[3].messages[0].content).toContain('Of the item {"name":"Paper"}');
});

test("a candidate is found in spite of OCR's slips", async () => {
  const scan = joined([recognized('Invoice A-1\nPaper 12.50\nNet 10O.00\nGross l19.00', 1, [], 0.9)]);
  const { data, requests } = await extract(
    STEP,
    scan,
    looking([{ field: 1, candidate: 2 }], ({ revision }) => record([100, 119, 7001][revision])),
  );
  expect([data, requests.length]).toEqual([record(119), 4]);
});
