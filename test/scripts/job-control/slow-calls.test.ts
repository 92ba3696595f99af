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
