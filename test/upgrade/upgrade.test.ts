import { COMPANY_ROWS, EXPECTED_ROWS } from '../support/companies.ts';
import { invoice, numberIn } from '../support/invoice-data.ts';
import { ROOT } from '../support/programs.ts';
import { afterTest, folderWith, jsonl } from '../support/project.ts';
import { until } from '../support/until.ts';
import { commandFor, DOCUMENTS, FIRST_INVOICE, invoicesOf } from './jobs.ts';
import { RELEASES, savedBy, unpack } from './releases.ts';
import { commandsIn, restoreTo, startProvider } from './user-folder.ts';

const UNFINISHED = ['killed', 'batch', 'review', 'paused'];
const CALLS_PER_JOB = 3 * DOCUMENTS;
const keysOf = (object) => Object.keys(object);

describe.each(RELEASES)('what %s left', (release) => {
  const { jobs, waiting } = savedBy(release, 'printed.json');

  async function upgraded() {
    const { folder, write } = folderWith();
    unpack(release, folder);
    const provider = await startProvider();
    afterTest(() => provider.close());
    restoreTo(provider, savedBy(release, 'provider.json'));
    provider.onPoll = (batch) => batch.finish();
    const commands = commandsIn(folder, ROOT, provider);
    afterTest(commands.stop);

    /** With the file that the release exported. */
    async function approveAll() {
      write('decided.jsonl', jsonl(waiting.map((line) => ({ ...line, verdict: 'approve' }))));
      expect(await commands.tercet('review', 'review', '--import', 'decided.jsonl')).toMatchObject({ status: 0 });
    }

    async function expectAllDoneAndPaidOnce() {
      const stored = keysOf(FIRST_INVOICE).map((job) => `SELECT number FROM ${job}`);
      const rows = await commands.json('sql', `${stored.join(' UNION ALL ')} ORDER BY 1`);
      expect(rows).toEqual(
        keysOf(FIRST_INVOICE).flatMap((job) => invoicesOf(job).map((n) => ({ number: `INV-${n}` }))),
      );
      const asked = (job) => provider.calls.filter((call) => invoicesOf(job).includes(numberIn(call))).length;
      expect(UNFINISHED.map(asked)).toEqual(UNFINISHED.map((job) => CALLS_PER_JOB - jobs[job].status.calls));
      expect(provider.callCount).toBe(UNFINISHED.map(asked).reduce((sum, calls) => sum + calls));
      expect([provider.requests['create-batch'], provider.files.size]).toEqual([undefined, 0]);
    }
    return { ...commands, provider, approveAll, expectAllDoneAndPaidOnce };
  }

  test('reads as it did, and finishes by the same commands with no recorded reply paid for again', async () => {
    const { tercet, json, lines, approveAll, expectAllDoneAndPaidOnce } = await upgraded();
    for (const job of ['finished', 'review', 'paused']) {
      const { status, report, results } = jobs[job];
      // Temporal forgets where a finished job was.
      const { step: _step, phase: _phase, position: _position, ...lasting } = status;
      const now = await Promise.all([json('status', job), json('report', job), lines('results', job)]);
      expect(now).toMatchObject([lasting, report, results]);
      expect(keysOf(now[0])).toEqual(expect.arrayContaining(keysOf(status)));
    }
    expect(await lines('review', 'review', '--export', '-')).toMatchObject(waiting);

    await approveAll();
    const commands = UNFINISHED.map((job) => (job === 'review' ? ['resume', job] : commandFor(job)));
    const finished = await Promise.all(commands.map((command) => lines(...command)));
    expect(finished.map((results) => results.map(({ status, data }) => [status, data]))).toEqual(
      UNFINISHED.map((job) => invoicesOf(job).map((number) => ['completed', invoice(number)])),
    );
    for (const results of finished) {
      expect(keysOf(results[0])).toEqual(expect.arrayContaining(keysOf(jobs.finished.results[0])));
    }

    expect(await json('documents', 'finished')).toMatchObject(
      invoicesOf('finished').map((number) => ({ id: `doc-${number}`, version: 1, status: 'completed' })),
    );
    await json('sql', `UPDATE finished SET total = 1 WHERE number = 'INV-10' RETURNING total`);
    const companyKeys = await json('sql', 'SELECT id FROM employee ORDER BY id');

    // As new jobs, which only the cache can spare their calls.
    const [invoices, companies, reviewed] = await Promise.all([
      lines('run', 'finished.yaml', 'finished.jsonl'),
      lines('run', 'companies.yaml', 'reports'),
      lines('run', 'review.yaml', 'review.jsonl'),
    ]);
    expect([...invoices, ...companies, ...reviewed].map(({ rows }) => rows.save.action)).toEqual(
      Array(10).fill('unchanged'),
    );
    expect(await json('sql', 'SELECT min(total) FROM finished')).toEqual([{ min: 1 }]);
    expect(await json('sql', 'SELECT id FROM employee ORDER BY id')).toEqual(companyKeys);
    expect(await tercet('run', 'paused.yaml', 'paused.jsonl', '--only-new')).toMatchObject({ status: 0, stdout: '' });
    expect(invoices.map(({ data }) => data)).toEqual(jobs.finished.results.map(({ data }) => data));
    expect((await json('sql', COMPANY_ROWS)).map(Object.values)).toEqual(
      EXPECTED_ROWS.filter(([company]) => company !== 'Halcyon Labs'),
    );
    expect((await json('jobs')).map(({ state }) => state)).toEqual(Array(10).fill('completed'));
    await expectAllDoneAndPaidOnce();
  });

  test("is taken over by a standing worker, and still heeds Temporal's signals and the page's routes", async () => {
    const { start, tercet, json, approveAll, expectAllDoneAndPaidOnce } = await upgraded();
    const reaches = async (job, state) => expect((await tercet('status', job, '--watch')).stdout).toContain(state);
    start('worker', ...UNFINISHED.map((job) => `${job}.yaml`));
    await Promise.all([reaches('killed', 'completed'), reaches('batch', 'completed')]);
    expect(await json('status', 'paused')).toMatchObject({ state: 'paused', reason: jobs.paused.status.reason });

    const page = start('review');
    const link = (await until(() => page.output.stdout)).trim();
    const get = (path) => fetch(`${link}api/${path}`).then((reply) => reply.json());
    expect(
      await Promise.all(['jobs', 'job?job=review', 'queue?job=review', 'failures?job=review'].map(get)),
    ).toMatchObject([
      keysOf(jobs).map((id) => ({ id })),
      { state: 'waiting', step: 'check', waiting: 2, trouble: null },
      { total: 2 },
      [],
    ]);
    expect(await get('item?job=review&position=1')).toMatchObject({ id: 'doc-41', data: invoice(41) });
    for (const route of ['decide', 'pause', 'cancel', 'resume', 'retry-failed']) {
      const refusal = await fetch(`${link}api/${route}?job=none&position=0`, { method: 'POST' });
      expect([route, refusal.status]).toEqual([route, 400]);
    }

    await tercet('temporal', 'workflow', 'signal', '--workflow-id', 'paused', '--name', 'resume');
    await approveAll();
    await until(async () => (await get('jobs')).every(({ state }) => state === 'completed'));
    await expectAllDoneAndPaidOnce();
  });
});
