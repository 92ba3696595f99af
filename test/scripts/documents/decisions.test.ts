import { invoiceProject } from '../../support/invoices.ts';
import { byFile, payablesProject } from '../../support/payables.ts';
import { decide } from '../../support/reviewing.ts';

const statuses = ({ lines }) => lines.map(({ status, error }) => error?.kind ?? status);

/** Three bills whose lines add up to 184, and not to their totals. */
async function heldProject() {
  const project = await payablesProject();
  for (const number of ['A', 'B', 'C']) project.receive(`${number}.txt`, { number, total: 999 });
  const job = (turn) => `${project.name}-${turn}`;
  expect(statuses(await project.run('--job-id', job(1)))).toEqual(['waiting', 'waiting', 'waiting']);
  return { ...project, job };
}

test('decisions hold in later jobs, also after a prune, for the same version alone', async () => {
  const project = await heldProject();
  const { run, job, tercet, receive, invoices, notices, name, sql } = project;
  await decide(project, job(1), {
    'A.txt': { verdict: 'approve' },
    'B.txt': { verdict: 'approve', data: { total: 184 } },
    'C.txt': { verdict: 'reject', note: 'fraud' },
  });
  const again = await tercet('review', job(1), '--import', 'decided.jsonl');
  expect([again.status, again.stderr]).toEqual([0, expect.stringMatching(/3 decisions had been imported before/)]);
  expect(statuses(await tercet('resume', job(1)))).toEqual(['completed', 'completed', 'rejected']);
  const stored = await invoices();
  expect(stored).toMatchObject([{ total: 999 }, { total: 184 }]);

  const continued = await tercet('continue', job(1), '--no-pause');
  expect(statuses(continued).at(-1)).toBe('rejected');
  await tercet('prune', '--older-than', '1ms');
  expect(await sql('SELECT FROM tercet.jobs')).toEqual([]);
  expect((await tercet('documents', name, '--status', 'rejected', '--json')).json).toMatchObject([{ job: null }]);

  const later = await run('--no-pause');
  expect(statuses(later)).toEqual(['completed', 'completed', 'rejected']);
  expect(later.lines[1]).toMatchObject({ data: { total: 184 }, rows: { save: { action: 'unchanged' } } });
  expect(later.lines[2].error.message).toContain('fraud');
  expect([await invoices(), notices().length]).toEqual([stored, 2]);

  receive('A.txt', { number: 'A', total: 998 });
  expect(statuses(await run())).toEqual(['waiting', 'completed', 'rejected']);
  const { history } = (await tercet('documents', name, later.lines[1].id, '--json')).json;
  expect(history.filter(({ type }) => type === 'decision')).toMatchObject([{ verdict: 'approve', isCorrected: true }]);
});

test('a document waits in its newest job alone, and a decision that was made on the old queue reaches it', async () => {
  const project = await heldProject();
  const { run, job, tercet, receive, write, invoices } = project;
  const queue = await tercet('review', job(1), '--export', '-');
  receive('C.txt', { number: 'C', total: 998 });

  expect(statuses(await run('--job-id', job(2)))).toEqual(['waiting', 'waiting', 'waiting']);

  const old = await tercet('resume', job(1));
  expect([old.status, ...statuses(old)]).toEqual([0, 'superseded', 'superseded', 'superseded']);
  expect(old.lines[0].error.message).toContain(job(2));
  const approvals = queue.lines.map((line) => `${JSON.stringify({ ...line, verdict: 'approve' })}\n`).join('');
  const imported = await tercet('review', job(1), '--import', write('late.jsonl', approvals));
  expect(imported.stderr.match(/\(.*\) is stale/g)).toEqual([expect.stringContaining('C.txt')]);
  expect(statuses(await tercet('resume', job(2)))).toEqual(['completed', 'completed', 'waiting']);
  expect(await invoices()).toHaveLength(2);
});

test('an approved duplicate takes over the row of the first, and a rejected one leaves it', async () => {
  const project = await payablesProject();
  const { run, receive, invoices, name, tercet } = project;
  receive('first.txt', { number: 'A' });
  await run();
  const [first] = await invoices();
  receive('copy.txt', { number: 'A' });
  receive('corrected.txt', { number: 'A', due: '2027-02-02' });
  await run('--only-new', '--job-id', name);

  await decide(project, name, { 'copy.txt': { verdict: 'reject' }, 'corrected.txt': { verdict: 'approve' } });
  const decided = byFile(await tercet('resume', name));

  expect(decided['corrected.txt'].rows.save).toEqual({ action: 'updated', keys: [{ id: first.id }] });
  expect(await invoices()).toEqual([{ ...first, due: '2027-02-02' }]);
  expect(statuses(await run())).toEqual(['rejected', 'completed', 'completed']);
  expect(await invoices()).toEqual([{ ...first, due: '2027-02-02' }]);
});

test('a correction that breaks a Zod refinement is refused, and is not stored', async () => {
  const project = await invoiceProject(1);
  const { write, name, run, sql, configure } = project;
  write(
    'schema.ts',
    `import { z } from 'zod';
     export const Bill = z.object({ number: z.string(), total: z.number().refine((total) => total > 0, 'Must be above zero') });`,
  );
  const check = { name: 'check', type: 'validate', assert: 'false', onFail: 'review' };
  const bill = { name: 'bill', type: 'extract', schema: './schema.ts#Bill' };
  configure({ steps: [bill, check, { name: 'save', type: 'store' }] });
  project.simulator.reply = () => ({ json: { number: 'INV-0', total: 7.25 } });
  await run('--job-id', name);

  const refused = await decide(project, name, { 'doc-0': { verdict: 'approve', data: { total: -1 } } });

  expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining('Must be above zero')]);
  expect((await project.tercet('resume', name)).status).toBe(3);
  expect(await sql('SELECT FROM bill')).toEqual([]);
});
