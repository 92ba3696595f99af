import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest, createProject, folderWith, launch } from '../support/project.ts';

test("without keys or servers, the demo runs on scripted replies and tercet's own servers", async () => {
  const { folder } = folderWith();
  const tercet = (...args) => launch('tercet.js', args, { cwd: folder, env: {} });
  afterTest(() => tercet('stop').ended);

  const { status, stdout, stderr } = await launch('demo.js', [], { cwd: folder, env: {} }).ended;

  expect(stderr).toContain('the replies are scripted');
  expect(stderr).toContain('16 of 16 documents done');
  expect(stdout).toMatch(/01-print-shop.txt +HP-20931 +205.2 GBP +3/);
  expect(stdout).toMatch(/07-scanned-garage.txt +\/number +best guess kept/);
  expect(stdout).toMatch(/13-bundle.txt +split into 2 documents\n13-bundle.txt#1 +WL-5508 +94 GBP +2/);
  expect(stdout).toContain('Table invoice_lines');
  expect([status, existsSync(join(folder, '.tercet'))]).toEqual([0, true]);

  const dev = tercet('dev');
  expect((await tercet('sql', '--json', 'SELECT count(*) FROM invoice_lines').ended).json).toEqual([{ count: 35 }]);
  await new Promise((resolve) => (dev.output.stdout ? resolve(0) : dev.child.stdout.once('data', resolve)));
  expect((await fetch(/http:\S+/.exec(dev.output.stdout)[0])).status).toBe(200);
  expect((await tercet('stop').ended).stderr).toBe('Stopped the servers.\n');
  expect((await dev.ended).status).toBe(0);
});

test.each([
  ['openai', 'ANTHROPIC_API_KEY'],
  ['anthropic', 'OPENAI_API_KEY'],
])('with a key, the demo asks %s', async (provider, unset) => {
  const json = { number: 'N', vendor: 'V', issued: '2026-01-01', currency: 'EUR', total: 1, lines: [] };
  const { folder, env, simulator } = await createProject({
    reply: ({ user }) => ({ json: user.includes('<page ') ? { parts: [{ firstPage: 1 }] } : json }),
  });

  const { status } = await launch('demo.js', [], { cwd: folder, env: { ...env, [unset]: '' } }).ended;

  expect([status, simulator.calls.map((call) => call.provider)]).toEqual([0, Array(45).fill(provider)]);
});
