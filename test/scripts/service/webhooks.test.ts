import { invoiceProject, numberIn, readInvoice } from '../../support/invoices.ts';
import { notifying, told } from '../../support/service.ts';

test('a run sends its webhooks, and those that fail are kept, listed and sent again under their ids', async () => {
  const project = await invoiceProject(3);
  const { run, tercet, name, env, sql, simulator } = project;
  const hook = await notifying(project);
  const configure = (notify) => project.configure({ notify, extract: { revisions: 1, maxAttempts: 1 } });
  simulator.reply = (call) => (numberIn(call) === 2 ? { text: 'Sorry.' } : readInvoice(call));
  configure([{ ...hook.notify[0], secretEnv: 'OTHER_SECRET' }]);
  expect([await run(), simulator.callCount]).toMatchObject([
    { status: 2, stderr: expect.stringContaining('OTHER_SECRET is not set') },
    0,
  ]);

  configure(hook.notify);
  env.HOOK_SECRET = `whsec_${Buffer.alloc(32).toString('base64')} ${hook.secret}`;
  const answers = {
    'doc-0': 410,
    'doc-1': [429, { 'retry-after': '7200' }],
    'doc-2': [307, { location: `${hook.url}/elsewhere`, 'retry-after': '3600' }],
  };
  hook.answer = ({ data }) => answers[data.id] ?? 200;
  const { stderr, lines } = await run();

  expect([lines.map(({ status }) => status), told(hook)]).toEqual([
    ['completed', 'completed', 'failed'],
    ['job.completed'],
  ]);
  expect(stderr).toContain('yet to get through: 2');
  const listed = (await tercet('deliveries', name, '--json')).json.sort((one, other) =>
    one.data.id.localeCompare(other.data.id),
  );
  expect(listed).toMatchObject([
    { type: 'document.completed', status: 'failed', error: 'HTTP 410', nextAttemptAt: null },
    { type: 'document.completed', status: 'pending', error: 'HTTP 429', attempts: 1 },
    { type: 'document.failed', status: 'pending', error: 'HTTP 307' },
  ]);
  expect(Date.parse(listed[1].nextAttemptAt) - Date.parse(listed[1].createdAt)).toBeGreaterThanOrEqual(7_200_000);

  // The last of its attempts, and then a new address.
  await sql(`UPDATE tercet.deliveries SET attempts = 11, next_at = now() WHERE document = 'doc-1'`);
  configure([{ ...hook.notify[0], url: `${hook.url}/new`, on: ['job.failed'] }]);
  await run();
  expect((await tercet('deliveries', name, '--status', 'failed')).stdout).toMatch(/doc-1 +failed +12/);
  hook.answer = () => 200;
  expect((await tercet('deliveries', name, 'msg_none', '--retry')).status).toBe(2);
  expect((await tercet('deliveries', name, '--retry')).stderr).toContain('All webhooks have got through');
  expect(
    hook.events
      .slice(1)
      .map(({ id, path }) => [id, path])
      .sort(),
  ).toEqual(listed.map(({ id }) => [id, '/hook/new']).sort());
});
