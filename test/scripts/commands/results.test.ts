import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { invoiceProject } from '../../support/invoices.ts';

test('--format csv writes the same rows to standard output and to a file', async () => {
  const { run, tercet, folder } = await invoiceProject(2);
  await run('--job-id', 'two');

  const { stdout } = await tercet('results', 'two', '--format', 'csv');
  await tercet('results', 'two', '--format', 'csv', '--output', 'out.csv');

  expect(stdout.split('\r\n')).toEqual([
    '\ufeffid,status,confidence,error,number,total,note,lines',
    expect.stringMatching(/^doc-0,completed,[\d.]+,,INV-0,7\.25,,"\[\{""description"":""Paper""/),
    expect.stringMatching(/^doc-1,completed,[\d.]+,,INV-1,8\.25,,/),
    '',
  ]);
  expect(readFileSync(join(folder, 'out.csv'), 'utf8')).toBe(stdout);
});
