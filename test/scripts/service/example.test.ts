import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { choosePort } from '../../../client/own-servers/ports.ts';
import { environmentWith, ROOT } from '../../support/programs.ts';
import { createProject } from '../../support/project.ts';

test('the example uploads with curl, verifies its webhook, and reads its row', async () => {
  const { env } = await createProject();
  const settings = environmentWith({ ...env, HOOK_URL: `http://127.0.0.1:${await choosePort('a test')}/hook` });

  const { stdout } = await promisify(execFile)('sh', [join(ROOT, 'examples/service/run.sh')], { env: settings });

  expect(stdout.replace(/bill-\d+/g, 'bill').split('\n')).toEqual([
    'Uploaded: {"id":"2026/bill","status":"pending"}',
    'Told: document.completed 2026/bill',
    "Its row: { number: 'LW-7731', vendor: 'Linden Water', total: '86.4' }",
    '',
  ]);
});
