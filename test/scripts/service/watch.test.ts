import { closeSync, mkdirSync, openSync, renameSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { pdf, at as textAt } from '../../documents/fixtures.ts';
import { invoiceProject, invoiceText } from '../../support/invoices.ts';
import { jsonl } from '../../support/project.ts';
import { until } from '../../support/until.ts';

test('files are taken once they are fully written, also those that came while nobody watched', async () => {
  const project = await invoiceProject(0, { extract: { revisions: 1 }, input: { rows: true, text: 'text' } });
  const { folder, write, simulator, tercet } = project;
  const command = ['run', 'pipeline.yaml', 'inbox', '--watch', '--settle', '100ms'];
  expect(await tercet(...command)).toMatchObject({ status: 2, stderr: expect.stringContaining('inbox') });
  mkdirSync(join(folder, 'inbox'));
  function watch() {
    const watcher = project.start(...command);
    const lines = () =>
      watcher.output.stdout
        .split('\n')
        .slice(0, -1)
        .map(JSON.parse)
        .map(({ id, data, status }) => `${id} ${data?.number ?? status}`);
    return { ...watcher, lines, sees: (line) => until(() => lines().includes(`inbox/${line}`), line) };
  }

  const first = watch();
  const slow = openSync(join(folder, 'inbox/slow.txt'), 'w');
  writeSync(slow, 'Invoice INV-1');
  write('inbox/copy.txt.part', invoiceText(2));
  write('inbox/sub/scan.pdf', pdf([textAt(72, 700, 'Invoice INV-3')]));
  await first.sees('sub/scan.pdf INV-3');
  // Only Linux shows that a file is still open.
  if (process.platform === 'linux') expect(first.lines()).toHaveLength(1);
  writeSync(slow, '0\nTotal 17.25');
  closeSync(slow);
  renameSync(join(folder, 'inbox/copy.txt.part'), join(folder, 'inbox/copy.txt'));
  write('inbox/more.jsonl', jsonl([{ id: 'inbox/x', text: invoiceText(4) }]));
  await Promise.all(['slow.txt INV-10', 'copy.txt INV-2', 'x INV-4'].map(first.sees));
  first.child.kill('SIGKILL');
  const paid = simulator.callCount;

  write('inbox/copy.txt', invoiceText(5));
  write(
    'inbox/more.jsonl',
    jsonl([4, 6].map((number, at) => ({ id: `inbox/${'xy'[at]}`, text: invoiceText(number) }))),
  );
  write('inbox/broken.pdf', '%PDF-1.7 and no more');
  write('inbox/other-columns.csv', 'name,city\nAda,London\n');
  const second = watch();
  await Promise.all(['copy.txt INV-5', 'y INV-6', 'broken.pdf failed', 'other-columns.csv failed'].map(second.sees));
  const [{ id, isOpen }, ...others] = (await tercet('jobs', '--json')).json;
  await tercet('seal', id);

  expect([(await second.ended).status, second.lines().length, simulator.callCount - paid, isOpen, others]).toEqual([
    1,
    4,
    2,
    true,
    [],
  ]);
  expect((await project.sql('SELECT number FROM invoice ORDER BY 1')).map(({ number }) => number.slice(4))).toEqual([
    '10',
    '3',
    '4',
    '5',
    '6',
  ]);
});
