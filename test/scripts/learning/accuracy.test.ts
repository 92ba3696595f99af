import { INVOICE, invoice, invoiceProject, invoiceText, numberIn } from '../../support/invoices.ts';
import { jsonl } from '../../support/project.ts';
import { decide } from '../../support/reviewing.ts';
import { notifying } from '../../support/service.ts';

const stepsWith = (review) => [
  { name: 'invoice', type: 'extract', schema: INVOICE },
  { name: 'check', type: 'review', ...review },
  { name: 'save', type: 'store' },
];
const numberOf = ({ id }) => Number(id.slice('doc-'.length));
const rightly = (lines) =>
  Object.fromEntries(lines.map((line) => [line.id, { verdict: 'approve', data: invoice(numberOf(line)) }]));
const waiting = ({ lines }) => lines.filter(({ status }) => status === 'waiting');
const isSpotCheck = ({ held }) => held.reasons[0].message.startsWith('It was drawn at random');

test('holds all until the labels show the accuracy, then only the doubtful and a sample, and all again after a drift', async () => {
  const project = await invoiceProject(60);
  const { tercet, simulator, name, write, sql } = project;
  const hook = await notifying(project, ['review.drift']);
  project.configure({ notify: hook.notify, steps: stepsWith({ accuracy: 0.8, fields: ['total'], sample: 0.4 }) });
  // Every other one has a total that stands nowhere, and on which the answers differ. From 200 on, all are wrong alike.
  let calls = 0;
  simulator.reply = (call) => {
    const number = numberIn(call);
    return {
      json: {
        ...invoice(number),
        ...(number >= 200 ? { total: number + 0.25 } : number % 2 === 1 && { total: 5000 + calls++ }),
      },
    };
  };
  const runFrom = (first, count) => {
    const documents = Array.from({ length: count }, (_, at) => ({
      id: `doc-${first + at}`,
      text: invoiceText(first + at),
    }));
    return tercet('run', 'pipeline.yaml', write(`${first}.jsonl`, jsonl(documents)), '--job-id', `${name}-${first}`);
  };

  const first = await runFrom(10, 80);
  expect(waiting(first)).toHaveLength(80);
  expect(first.stderr).toContain(
    'It takes at least 21 reviewed documents to show an accuracy of 80%, and there are 0.',
  );
  await decide(project, `${name}-10`, rightly(first.lines.slice(0, 50)));
  const released = await tercet('resume', `${name}-10`);
  const unseen = released.lines.slice(50).filter(({ status }) => status === 'completed');
  expect(unseen.length).toBeGreaterThan(0);
  expect(unseen.map(({ data }) => data)).toEqual(unseen.map((line) => invoice(numberOf(line))));

  const second = await runFrom(100, 60);
  const drawn = waiting(second).filter(isSpotCheck);
  expect(
    waiting(second)
      .filter((line) => !isSpotCheck(line))
      .map(numberOf),
  ).toEqual(Array.from({ length: 30 }, (_, at) => 101 + 2 * at));
  expect(drawn.length).toBeGreaterThan(1);
  expect(drawn.length).toBeLessThan(25);
  await decide(project, `${name}-100`, rightly(drawn));
  expect(await sql('SELECT DISTINCT weight FROM tercet.reviews WHERE is_spot_check')).toEqual([{ weight: 2.5 }]);

  const third = await runFrom(200, 70);
  await decide(project, `${name}-200`, rightly(waiting(third).slice(0, 12)));
  const fourth = await runFrom(300, 3);
  expect(waiting(fourth).filter((line) => !isSpotCheck(line))).toHaveLength(3);
  expect(hook.events).toMatchObject([
    { type: 'review.drift', data: { step: 'check', accuracy: 0.8, checked: 10, wrong: 10 } },
  ]);

  const { weeks } = (await tercet('report', `${name}-10`, '--json')).json;
  expect(weeks).toMatchObject([
    {
      hasDrifted: true,
      audited: { right: drawn.length, cases: drawn.length + 12 },
      corrected: [{ path: '/total', documents: 37 }],
    },
  ]);
  expect(weeks[0].unseen).toBe(unseen.length + 30 - drawn.length + 70 - waiting(third).length);
  expect((await tercet('report', `${name}-10`)).stdout).toMatch(/\(drift\) .* \/total \(37\)/);
});

test('a sample goes with any rule, is the same in a rerun, and a later correction spoils its label', async () => {
  const project = await invoiceProject(30, { steps: stepsWith({ when: 'false', sample: 0.5 }) });
  const { run, name, tercet, sql } = project;
  const [first, again] = [await run('--job-id', name), await run('--job-id', `${name}-2`)];
  const drawn = waiting(again);
  expect(drawn.map(numberOf)).toEqual(waiting(first).map(numberOf));
  expect(drawn.every(isSpotCheck) && drawn.length > 2).toBe(true);
  await decide(project, `${name}-2`, { ...rightly(drawn), [drawn[0].id]: { verdict: 'reject' } });
  await tercet('resume', `${name}-2`);

  const reopened = (await tercet('reopen', name, drawn[1].id)).stdout.trim();
  await decide(project, reopened, { [drawn[1].id]: { verdict: 'approve', data: { total: 1 } } });

  expect(await sql('SELECT document FROM tercet.reviews WHERE NOT is_right ORDER BY key')).toEqual(
    expect.arrayContaining([{ document: drawn[0].id }, { document: drawn[1].id }]),
  );
  expect((await tercet('report', name, '--json')).json.weeks[0].audited).toMatchObject({
    right: drawn.length - 2,
    cases: drawn.length,
  });
});

test.each([
  [{ accuracy: 98 }, 'from 0.5 to 0.999'],
  [{ accuracy: 0.9, below: 0.8 }, 'either accuracy or below'],
  [{ accuracy: 0.9, fields: ['lines.amont'] }, 'has no field "lines.amont"'],
  [{ fields: ['total'] }, 'that `accuracy` is about'],
])('%j is refused', async (review, message) => {
  const { tercet } = await invoiceProject(0, { steps: stepsWith(review) });
  expect(await tercet('validate', 'pipeline.yaml')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
