import { payablesProject } from '../support/payables.ts';
import { until } from '../support/until.ts';
import { press, startBrowser, startPage } from './browser.ts';

test('a reviewer finds the supplier by a search, creates its order, and the row is linked to both', async () => {
  const project = await payablesProject();
  const { run, receive, name, links } = project;
  receive('a.txt', { number: 'A', from: 'Roadrunner Supplies', order: 'PO-50' });
  await run('--job-id', name);
  const [{ link }, { open, faults }] = await Promise.all([startPage(project, name), startBrowser()]);
  const tab = await open(link);
  const [supplier, order] = ['/supplier', '/order'].map((pointer) => tab.locator(`[data-match="${pointer}"]`));

  await order.getByText('waits for another field').waitFor();
  await supplier.getByLabel('Search the table').pressSequentially('acm');
  await supplier.getByRole('button', { name: /ACME Ltd/ }).waitFor();
  await supplier.getByRole('button', { name: /ACME Ltd/ }).click();
  await order.getByText('not found').waitFor();
  await order.getByRole('button', { name: 'order' }).click();
  await order.getByRole('button', { name: 'Create a row' }).click();
  await order.getByText('a new row').waitFor();
  await press(tab, 'Control+Enter');

  await until(async () => (await links()).A);
  expect([await links(), faults]).toEqual([{ A: [3, 4] }, []]);
});
