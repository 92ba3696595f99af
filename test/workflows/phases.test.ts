import { GPT, INVOICE, invoiceProject } from '../support/invoices.ts';

test.each([
  ['live', []],
  ['in batch', ['--batch']],
])("%s, a job's history names each phase and its stage", async (_, flags) => {
  const { name, write, run, tercet, simulator } = await invoiceProject(1);
  const lines = [{ _description: 'Ink' }];
  const answers = { List: { lines }, lines: { lines: [{ description: 'Ink', amount: 7 }] } };
  simulator.reply = (call) => ({
    json: answers[/^List|(?<=only its ")lines/.exec(call.system)?.[0]] ?? { number: 'INV-0', total: 7.25 },
  });
  const steps = [
    { name: 'bill', type: 'extract', schema: INVOICE, count: true, hierarchical: true },
    { name: 'sane', type: 'validate', assert: 'steps.bill.value.total > 0' },
    { name: 'check', type: 'review', when: 'false' },
    { name: 'save', type: 'store' },
  ];
  write('pipeline.yaml', { name, models: { gpt: GPT }, batch: { pollInterval: '50ms' }, steps });
  expect((await run('--job-id', name, ...flags)).status).toBe(0);

  async function scheduledIn(workflow) {
    const { events } = (await tercet('temporal', 'workflow', 'show', '-w', workflow, '-o', 'json')).json;
    return events.flatMap(({ activityTaskScheduledEventAttributes: scheduled, userMetadata }) => {
      const summary = userMetadata?.summary && JSON.parse(atob(userMetadata.summary.data));
      return scheduled ? [scheduled.activityType.name, summary ?? []].flat().join(' ') : [];
    });
  }
  const round = ['submitBatches', 'awaitBatches', 'awaitBatches', 'collectBatches'];
  const asked = (activity, stage) =>
    (flags.length > 0 ? [activity, ...round, activity] : [activity]).map((one) => `${one} ${stage}`);
  expect(await scheduledIn(`${name}/0`)).toEqual([
    ...asked('countEntities', 'bill#count'),
    ...asked('extractLevel', 'bill'),
    ...asked('extractLevel', 'bill/lines'),
    'validateRecords sane',
    'holdForReview check',
    'storeRecords save',
  ]);
  const ofJob = await scheduledIn(name);
  expect([...ofJob.slice(0, 2), ofJob.at(-1)]).toEqual(['transitionJob running', 'openJob', 'transitionJob completed']);
});
