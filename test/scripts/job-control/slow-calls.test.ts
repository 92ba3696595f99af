import { GPT, invoiceProject, numberIn, readInvoice } from '../../support/invoices.ts';
import { gate, until } from '../../support/until.ts';

test('a slow call in every shard holds only its own document, also with more shards than the window', async () => {
  const settings = { models: { gpt: { ...GPT, concurrency: 20 } }, extract: { revisions: 1 } };
  const { simulator, run, sql } = await invoiceProject(220, settings);
  const { opened, open } = gate();
  simulator.reply = async (call) => {
    if (numberIn(call) % 20 === 0) await opened;
    return readInvoice(call);
  };

  const running = run();
  await until(() => simulator.callCount === 220);
  await until(async () => (await sql('SELECT FROM invoice')).length === 209);
  open();

  expect([(await running).status, simulator.callCount]).toEqual([0, 220]);
});

test('a document that is late for a stage does not wait for the slow calls of those that went ahead', async () => {
  const { simulator, run, sql, write, name } = await invoiceProject(3);
  const ask = (step) => ({
    name: step,
    type: 'extract',
    schema: { number: 'string' },
    instructions: `Step ${step}.`,
    revisions: 1,
  });
  write('pipeline.yaml', {
    name,
    models: { gpt: GPT },
    steps: [ask('first'), ask('second'), { name: 'save', type: 'store' }],
  });
  const [late, slow] = [gate(), gate()];
  simulator.reply = async (call) => {
    const [number, isFirst] = [numberIn(call), call.system.includes('Step first.')];
    if (isFirst && number > 0) await (number === 1 ? late : slow).opened;
    if (!isFirst && number === 0) {
      late.open();
      await slow.opened;
    }
    return readInvoice(call);
  };

  const running = run();
  await until(() => simulator.callCount === 5);
  await until(async () => (await sql('SELECT FROM second')).length === 1);
  slow.open();

  expect([(await running).status, simulator.callCount]).toEqual([0, 6]);
});
