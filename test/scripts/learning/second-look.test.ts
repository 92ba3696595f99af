import { CLAUDE, GPT, invoice, invoiceProject, numberIn } from '../../support/invoices.ts';

test.each([[[]], [['--batch']]])('another model settles disputes, once, with %j', async (flags) => {
  const extract = { models: ['gpt'], secondLook: 'claude' };
  const { run, simulator } = await invoiceProject(2, { models: { gpt: GPT, claude: CLAUDE }, extract });
  const totals = [7, 1.25, 8.25];
  simulator.reply = (call) => {
    if (call.provider === 'anthropic') return { json: { choices: [{ field: 1, candidate: 3 }] } };
    return { json: { ...invoice(numberIn(call)), ...(numberIn(call) === 1 && { total: totals.pop() }) } };
  };

  const [first, again] = [await run(...flags), await run()];

  expect(first.lines.map(({ data, disputes }) => [data, disputes])).toEqual(
    [0, 1].map((number) => [invoice(number), []]),
  );
  expect(again.lines[1].fields['/total']).toMatchObject({ votes: 2, of: 4 });
  expect([simulator.calls.length, simulator.batches.length]).toEqual([7, 2 * flags.length]);
});
