import { CLAUDE, GPT, invoiceProject } from '../../support/invoices.ts';
import { standingWorker, untilState } from '../../support/job-control.ts';

test.each([
  ['OpenAI', 'upload-file', GPT, 1],
  // Its input file is gone by then, and is not uploaded again.
  ['OpenAI', 'create-batch', GPT, 1],
  ['Anthropic', 'create-batch', CLAUDE, 2],
])(
  '%s: a worker that is suspended in %s, until another has sent its calls, has none billed twice',
  async (_, operation, model, created) => {
    const project = await invoiceProject(2, { models: { model }, batch: { pollInterval: '50ms' } });
    const { run, simulator, sql, name } = project;
    simulator.onPoll = (batch) => batch.cancelledAt && batch.finish();
    const sleeper = await standingWorker(project);
    let wake: () => void;
    simulator.delay = (asked) => {
      if (asked !== operation || wake) return undefined;
      sleeper.child.kill('SIGSTOP');
      return new Promise((resolve) => (wake = resolve));
    };
    await run('--batch', '--detach', '--job-id', name);
    await simulator.until(() => wake);
    const other = await standingWorker(project);
    const resubmitted = await simulator.until(() => simulator.batches[0]);

    wake();
    sleeper.child.kill('SIGCONT');
    // A worker ends only once its activities have.
    sleeper.child.kill('SIGTERM');
    await sleeper.ended;

    for (const batch of simulator.batches) await batch.finish();
    await untilState(project, 'completed');
    other.child.kill('SIGKILL');
    expect([simulator.callCount, resubmitted.cancelledAt, simulator.files.size]).toEqual([6, undefined, 0]);
    expect(simulator.batches).toHaveLength(created);
    const known = await sql('SELECT id FROM tercet.batches WHERE id IS NOT NULL AND cleaned');
    expect(known.map(({ id }) => id).sort()).toEqual(simulator.batches.map(({ id }) => id).sort());
  },
);
