import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { GPT, invoice, invoiceProject, invoiceText, numberIn, readInvoice } from '../../support/invoices.ts';
import { billText, payablesProject } from '../../support/payables.ts';
import { notifying, startService, told } from '../../support/service.ts';
import { gate, until } from '../../support/until.ts';

const schema = (more = '') => `import { z } from 'zod';
export const Invoice = z.object({ number: z.string(), total: z.number(), ${more} });`;

test('a deploy sends new documents to the new version, and those of the old one all finish', async () => {
  const project = await invoiceProject(0);
  const { name, write, simulator, sql } = project;
  const hook = await notifying(project, ['completed', 'failed', 'skipped']);
  function deploy(instructions, model = GPT) {
    const steps = [
      { name: 'invoice', type: 'extract', schema: './schema.ts#Invoice', instructions, revisions: 1 },
      { name: 'check', type: 'review', when: 'input.check' },
    ];
    write('pipeline.yaml', { name, models: { gpt: model }, steps, notify: hook.notify });
    return startService(project);
  }
  const { opened: released, open: release } = gate();
  simulator.reply = async (call) => {
    if (numberIn(call) === 1) await released;
    return call.model === GPT.model ? readInvoice(call) : { fault: 'revoked-key' };
  };
  const askedWith = (number) =>
    simulator.calls
      .filter((call) => numberIn(call) === number)
      .map((call) => /Version \d/.exec(call.system + call.user)[0]);
  async function approve({ api }, id) {
    const { job, position } = (await api('GET', '/reviews')).json.items.find((item) => item.id === id);
    const { version } = (await api('GET', `/reviews/${job}/${position}`)).json;
    expect((await api('POST', `/reviews/${job}/${position}`, { version, verdict: 'approve' })).status).toBe(204);
  }

  write('schema.ts', schema());
  const old = await deploy('Version 1');
  await old.put('slow', invoiceText(1));
  for (const id of [2, 3]) await old.put(`held-${id}`, invoiceText(id), 'input.check=yes&wait=60s');

  // Side by side, and the old server too hands its documents to the new version.
  const next = await deploy('Version 2');
  expect((await old.put('late', invoiceText(4), 'wait=60s')).json.status).toBe('completed');
  old.child.kill('SIGTERM');
  await until(() => old.output.stderr.includes('draining'));
  release();
  expect([(await old.ended).status, (await next.resultOf('slow')).status]).toEqual([0, 'completed']);
  await approve(next, 'held-2');
  expect((await next.resultOf('held-2')).status).toBe('completed');
  expect([1, 2, 4].flatMap(askedWith)).toEqual(['Version 1', 'Version 1', 'Version 2']);
  next.child.kill('SIGKILL');

  // The code of this one fits neither job, and its model does not exist.
  write('schema.ts', schema('lines: z.array(z.object({ amount: z.number() }))'));
  const broken = await deploy('Version 3', { ...GPT, model: 'gpt-mistyped', price: { input: 1, output: 1 } });
  await broken.put('new', invoiceText(5));
  await until(async () => (await broken.jobs()).map(({ state }) => state).join() === 'paused,completed,cancelled');
  broken.child.kill('SIGKILL');

  const mended = await deploy('Version 4');
  await until(async () => (await mended.resultOf('held-3')).status === 'waiting');
  await approve(mended, 'held-3');
  for (const [id, number] of [
    ['held-3', 3],
    ['new', 5],
  ]) {
    expect(await mended.resultOf(id)).toMatchObject({
      status: 'completed',
      version: 1,
      data: { lines: [{ amount: invoice(number).lines[0].amount }, {}] },
    });
  }
  await until(async () => (await sql(`SELECT FROM tercet.deliveries WHERE status <> 'delivered'`)).length === 0);
  expect([...new Set(told(hook))].sort()).toEqual(
    ['held-2', 'held-3', 'late', 'new', 'slow'].map((id) => `document.completed ${id}`),
  );
});

test('a release that comes before its migration leaves the held documents in the queue', async () => {
  const project = await payablesProject();
  const old = await startService(project);
  expect((await old.put('held', billText({ number: 'A-1', total: 1 }), 'wait=60s')).json.status).toBe('waiting');
  old.child.kill('SIGKILL');
  const entities = readFileSync(join(project.folder, 'entities.ts'), 'utf8');
  project.write('entities.ts', entities.replace(/.*due!.*/, `$&\n@Column('text') note!: string;`));

  const early = await startService(project);

  await until(() => early.output.stderr.includes('An older job could not be looked after'));
  expect((await early.api('GET', '/reviews')).json.items).toMatchObject([{ id: 'held' }]);
});
