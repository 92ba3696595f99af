import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { holdAfter } from '../../support/invoices.ts';
import { byFile, PAYABLES, payablesProject } from '../../support/payables.ts';
import { createProject } from '../../support/project.ts';
import { until } from '../../support/until.ts';

/** Acts as the suppliers and the application, and knows what the tables and the notices must then be. */
function modelOf({ receive, sql, invoices, notices }) {
  const bills = new Map();
  let turn = 0;
  const send = (number, change) => {
    const bill = bills.get(number) ?? {
      sent: { number, due: '2027-01-15', items: { Paper: 120, Toner: 64 } },
      edits: {},
    };
    bills.set(number, Object.assign(bill, { sent: { ...bill.sent, ...change?.(bill.sent) } }));
    receive(`${number}.txt`, bill.sent);
  };
  const edit = async (number, edits) => {
    if (!bills.get(number)?.row) return;
    for (const [column, value] of Object.entries(edits))
      await sql(`UPDATE invoice SET "${column}" = $1 WHERE number = $2`, [value, number]);
    Object.assign(bills.get(number).edits, edits);
  };
  const events = {
    /** For the first time, or again as it was. */
    arrive: (number) => send(number),
    postpone: (number) => send(number, () => ({ due: `${2028 + turn++}-01-01` })),
    reprice: (number) => send(number, ({ items }) => ({ items: { ...items, Toner: items.Toner + 1 } })),
    addLine: (number) => send(number, ({ items }) => ({ items: { [`Extra ${turn++}`]: 5, ...items } })),
    approve: (number) => edit(number, { status: 'approved', approvedBy: ++turn }),
    moveDue: (number) => edit(number, { due: `${2500 + turn++}-01-01` }),
    async pay(number) {
      if (!bills.get(number)?.row) return;
      await sql('INSERT INTO payment (amount, "invoiceId") SELECT 1, id FROM invoice WHERE number = $1', [number]);
      await edit(number, { status: 'paid' });
      bills.get(number).edits.payments = (bills.get(number).edits.payments ?? 0) + 1;
    },
  };

  async function check() {
    const rows = await invoices();
    expect(rows.map(({ number }) => number)).toEqual([...bills.keys()].sort());
    for (const row of rows) {
      const bill = bills.get(row.number);
      const { number, due, items } = bill.sent;
      if (bill.seen !== JSON.stringify(bill.sent)) bill.versions = (bill.versions ?? 0) + 1;
      bill.seen = JSON.stringify(bill.sent);
      expect(row).toEqual({
        ...{ number, due, status: 'received', approvedBy: null, payments: 0 },
        ...bill.edits,
        id: bill.row?.id ?? row.id,
        total: Object.values(items).reduce((all, one) => all + one),
        lines: Object.fromEntries(
          Object.keys(items).map((item) => [item, bill.row?.lines[item] ?? expect.any(Number)]),
        ),
      });
      expect([number, notices().filter(({ invoice }) => invoice.id === row.id).length]).toEqual([
        number,
        bill.versions,
      ]);
      bill.row = row;
    }
  }
  return { ...events, check };
}

test('five days of an inbox, with a kill each day, lose no edit, change no key and repeat no effect', async () => {
  const project = await payablesProject();
  const { start, command, run, simulator, receive, sql } = project;
  const { arrive, postpone, reprice, addLine, approve, moveDue, pay, check } = modelOf(project);
  const days = [
    () => ['A-1', 'A-2', 'A-3'].forEach(arrive),
    async () => [await approve('A-1'), await pay('A-2'), arrive('A-1'), arrive('A-4'), arrive('A-5')],
    async () => [await moveDue('A-3'), postpone('A-3'), addLine('A-2'), receive('copy.txt', { number: 'A-1' })],
    async () => [await pay('A-1'), await pay('A-2'), reprice('A-4'), arrive('A-6')],
    async () => [await approve('A-6'), reprice('A-3'), postpone('A-2'), arrive('A-7')],
  ];

  for (const [day, happen] of days.entries()) {
    await happen();
    const flags = day % 2 ? ['--only-new'] : [];
    const [release, calls] = [holdAfter(simulator, 2), simulator.callCount];
    const killed = start(...command, ...flags);
    await until(() => simulator.callCount > calls + 2, 'a call to be in flight');
    killed.child.kill('SIGKILL');
    await killed.ended;
    release();

    const outcome = await run(...flags);

    expect([day, outcome.status]).toEqual([day, day === 2 || day === 4 ? 3 : 0]);
    await check();
    if (day !== 2) continue;
    const lines = byFile(outcome);
    expect(lines['A-3.txt'].warnings).toEqual([expect.stringMatching(/due.*--overwrite/s)]);
    expect(lines['copy.txt'].held.reasons).toEqual([
      { message: expect.stringMatching(/A-1\.txt.*equal/s), path: '/number' },
    ]);
    expect(['A-1.txt', 'A-2.txt'].map((file) => lines[file].rows.save.action)).toEqual(['unchanged', 'updated']);
  }
  expect(await sql('SELECT budget FROM purchase_order WHERE id = 1')).toEqual([{ budget: '500' }]);
  expect(JSON.stringify(simulator.calls[0].schema)).not.toMatch(/status|approvedBy|payments|budget/);
});

const event = fc.tuple(
  fc.constantFrom('arrive', 'postpone', 'reprice', 'addLine', 'approve', 'moveDue', 'pay'),
  fc.constantFrom('A-1', 'A-2', 'A-3', 'A-4'),
);
const day = fc.record({
  events: fc.array(event, { minLength: 4, maxLength: 10 }),
  flags: fc.subarray(['--only-new', '--batch', '--no-cache']),
});

test('random days leave the tables and the notices as a simple model has them', async () => {
  const property = fc.asyncProperty(fc.array(day, { minLength: 5, maxLength: 5 }), async (days) => {
    const project = await payablesProject();
    const model = modelOf(project);
    model.arrive('A-1');
    for (const { events, flags } of days) {
      for (const [name, number] of events) await model[name](number);
      expect((await project.run(...flags)).status).toBe(0);
      await model.check();
    }
  });
  await fc.assert(property, { seed: 15, numRuns: Number(process.env.PAYABLES_RUNS ?? 2), endOnFailure: true });
}, 600_000);

test('the example runs as it is, links what it can, and holds the rest with its reasons', async () => {
  const { folder, write, name, tercet, env, sql } = await createProject();
  cpSync(PAYABLES, folder, { recursive: true });
  write('pipeline.yaml', readFileSync(join(folder, 'pipeline.yaml'), 'utf8').replace('payables', name));
  env.PAYABLES_NOTICES = join(folder, 'notices.jsonl');
  await tercet('sql', readFileSync(join(folder, 'tables.sql'), 'utf8'));
  const known = () => sql('SELECT * FROM supplier FULL JOIN purchase_order ON supplier.id = "supplierId" ORDER BY vat');
  const before = await known();

  const lines = byFile(await tercet('run', 'pipeline.yaml', 'inbox'));

  expect(lines['a-101.txt'].rows).toEqual({ save: { action: 'inserted', keys: [{ id: 1 }] } });
  expect(lines['b-52.txt'].held).toEqual({
    step: 'adds_up',
    reasons: [{ message: 'The lines add up to 321, and not to the total.', path: '/total' }],
  });
  expect(lines['reminder.txt'].held.reasons[0].message).toMatch(/a-101\.txt.*due/s);
  expect(await sql(`SELECT number, "supplierId", "orderId" FROM invoice WHERE number LIKE 'C%' ORDER BY 1`)).toEqual([
    { number: 'C-1', supplierId: 3, orderId: 3 },
    { number: 'C-2', supplierId: 3, orderId: 3 },
  ]);
  expect([lines['c-3.txt'], lines['c-4.txt']].map(({ held }) => held.reasons)).toEqual(
    ['PO-999', 'PO-7'].map((order) => [
      {
        message: `The order "${order}" matches no row of purchase_order that belongs to the supplier.`,
        path: '/order',
      },
    ]),
  );
  expect(await known()).toEqual(before);
});
