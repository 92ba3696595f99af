import { GPT } from '../support/invoices.ts';
import { billText, payablesProject } from '../support/payables.ts';
import { at, pdf } from '../support/pdf.ts';
import { createProject } from '../support/project.ts';
import { until } from '../support/until.ts';
import { button, decideBy, field, inspect, press, shows, startBrowser, startPage } from './browser.ts';

test('a match is searched and picked, a duplicate shows the other record, and a dropped file joins the queue', async () => {
  const project = await payablesProject();
  const { run, receive, name, links, invoices } = project;
  receive('a.txt', { number: 'A', from: 'Roadrunner Supplies', order: 'PO-50' });
  receive('b.txt', { number: 'B' });
  await run('--job-id', name);
  const [page, { open, faults }] = await Promise.all([startPage(project), startBrowser()]);
  const tab = await open(page.link);
  const order = tab.locator('[data-match="/order"]');

  await order.getByText('waits for another field').waitFor();
  await press(tab, 'Alt+s');
  await tab.keyboard.type('acm');
  await button(tab, /ACME Ltd/).click();
  await order.getByText('not found').waitFor();
  await inspect(tab, 'match');
  await order.click();
  await button(tab, 'Create a row').click();
  await order.getByText('a new row').waitFor();
  await decideBy(tab);
  await shows(tab, '.empty', 'Nothing waits');
  await inspect(tab, 'empty');

  await tab.evaluate(
    (text) => {
      const dataTransfer = new DataTransfer();
      for (const file of [new File([text], 'copy of b.txt'), new File([], 'empty.txt')]) dataTransfer.items.add(file);
      dispatchEvent(new DragEvent('drop', { dataTransfer }));
    },
    billText({ number: 'B', due: '2027-02-01' }),
  );
  await shows(tab, '.notice.fault', /empty.txt is empty/);
  await shows(tab, '.original h2', 'copy of b.txt');
  await shows(tab, '.duplicate .differs', /due2027-01-152027-02-01/);
  await shows(tab, '.duplicate a', 'inbox/b.txt');
  await inspect(tab, 'duplicate');
  await decideBy(tab);
  await shows(tab, '.notice', 'Approved copy of b.txt');
  await until(async () => (await invoices())[1]?.due === '2027-02-01');

  await tab.getByRole('link', { name: 'Documents' }).click();
  await shows(tab, 'tr', /copy of b.txt/);
  await inspect(tab, 'documents');
  await tab.getByLabel('Search ids').fill('A.TXT');
  await until(async () => (await tab.locator('tbody tr').count()) === 1);
  await tab.locator('tbody a').click();
  await shows(tab, field('/number'), 'A');
  expect([(await links()).A, faults]).toEqual([[3, 4], []]);
  page.child.kill('SIGINT');
  await page.ended;
  expect(await project.sql('SELECT id FROM tercet.jobs WHERE finished_at IS NULL')).toEqual([]);
});

test("a bundle's boundaries are moved, and its parts follow", async () => {
  const reply = ({ user, repeat }) => {
    if (!user.includes('<page number')) return { json: { words: user.match(/Sheet \d/g).join() } };
    return {
      json: { parts: [1, 2, ...(repeat === 0 ? [4] : [])].map((firstPage) => ({ firstPage, kind: 'invoice' })) },
    };
  };
  const project = await createProject({ reply });
  const steps = [
    { name: 'parts', type: 'split', kinds: ['invoice', 'letter'], onDoubt: 'review' },
    { name: 'bill', type: 'extract', revisions: 1, schema: { words: 'string' } },
  ];
  project.write('pipeline.yaml', { name: project.name, input: { ocr: false }, models: { gpt: GPT }, steps });
  project.write('post.pdf', pdf([1, 2, 3, 4, 5].map((page) => at(50, 700, `Sheet ${page}`).replace('10 Tf', '90 Tf'))));
  await project.tercet('run', 'pipeline.yaml', 'post.pdf', '--job-id', project.name);
  const [page, { open, faults }] = await Promise.all([startPage(project, project.name), startBrowser()]);
  const tab = await open(page.link);

  await button(tab, 'Start later, part 2').click();
  await tab.getByLabel('Kind of part 2').selectOption('letter');
  await tab.getByLabel('Role of page 5').selectOption('left out');
  await button(tab, 'Page 4').click();
  await shows(tab, 'img[alt="Page 4"]');
  await shows(tab, '.thumbnail img');
  await inspect(tab, 'bundle');
  await decideBy(tab);
  await shows(tab, '.notice', 'Approved');
  // Its end takes what could still be undone.
  page.child.kill('SIGINT');
  await page.ended;

  const [bundle, ...parts] = (await project.tercet('resume', project.name)).lines;
  expect([bundle.warnings, faults]).toEqual([[expect.stringContaining('page 5, as a reviewer decided')], []]);
  expect(parts.map(({ pages, data }) => [pages, data.words])).toEqual([
    [[1, 2], 'Sheet 1,Sheet 2'],
    [[3, 4], 'Sheet 3,Sheet 4'],
  ]);
});
