import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { startProxy } from '../../support/http-proxy.ts';
import { CLAUDE, GPT, invoice, invoiceProject, numberIn, readInvoice } from '../../support/invoices.ts';
import { afterTest } from '../../support/project.ts';
import { environmentAt, modelAt } from '../../support/providers.ts';

async function projectWith(count, names, more = {}) {
  const project = await invoiceProject(count);
  const models = Object.fromEntries(names.map((name) => [name, modelAt(project.simulator, name, more)]));
  Object.assign(project.env, environmentAt(project.simulator));
  project.configure({ models, batch: { pollInterval: '50ms' } });
  return { ...project, models };
}

test('a panel of three vendors goes through a proxy that .env names, in batches and live, and pays once', async () => {
  const project = await projectWith(4, ['google', 'azure', 'bedrock']);
  const { simulator, configure, write, run, models, env } = project;
  const proxy = await startProxy();
  afterTest(proxy.close);
  for (const model of Object.values(models)) model.baseUrl = model.baseUrl.replace('127.0.0.1', 'models.test');
  configure({ models, batch: { pollInterval: '50ms' } });
  Object.assign(env, { http_proxy: undefined, HTTP_PROXY: undefined });
  write('.env', `HTTP_PROXY=${proxy.url}\n`);

  const [batched, again] = [await run('--batch'), await run()];

  expect(batched.lines.map(({ data, fields }) => [data, fields['/total'].votes])).toEqual(
    [0, 1, 2, 3].map((number) => [invoice(number), 3]),
  );
  expect(again.lines.map(({ data }) => data)).toEqual(batched.lines.map(({ data }) => data));
  expect([simulator.callCount, simulator.batches.map(({ provider }) => provider).sort(), simulator.files.size]).toEqual(
    [12, ['azure', 'google'], 0],
  );
  expect(proxy.seen.length).toBeGreaterThan(12);
});

test("each cloud's own library signs in, with credentials that are named, and a token is renewed", async () => {
  const project = await projectWith(1, ['Gemini on vertex', 'azure', 'bedrock'], { apiKeyEnv: undefined });
  const { simulator, write, env, folder, startRun } = project;
  simulator.apiKey = 'signed-in';
  let tokens = 0;
  const service = createServer((_, response) =>
    response
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify({ access_token: ++tokens && 'signed-in', expires_in: 1 })),
  );
  await once(service.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => service.close().closeAllConnections());
  const account = {
    type: 'external_account',
    audience: 'tercet',
    subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
    token_url: `http://127.0.0.1:${service.address().port}/token`,
    credential_source: { file: write('subject', 'a.b.c') },
  };
  chmodSync(write('bin/az', `#!/bin/sh\necho '{"accessToken":"signed-in","expires_on":4102444800}'\n`), 0o755);
  Object.assign(env, {
    GOOGLE_APPLICATION_CREDENTIALS: write('account.json', account),
    AZURE_TOKEN_CREDENTIALS: 'AzureCliCredential',
    PATH: `${join(folder, 'bin')}:${process.env.PATH}`,
    AWS_SHARED_CREDENTIALS_FILE: write(
      'aws',
      '[mine]\naws_access_key_id = AKIDEXAMPLE\naws_secret_access_key = signed-in\n',
    ),
    AWS_PROFILE: 'mine',
    AWS_EC2_METADATA_DISABLED: 'true',
    NO_PROXY: '127.0.0.1',
  });

  const { lines } = await startRun('--batch').ended;

  expect([lines[0]?.fields['/total'].votes, simulator.refused]).toEqual([3, []]);
  expect(tokens).toBeGreaterThan(1);
  env.GOOGLE_APPLICATION_CREDENTIALS = join(folder, 'gone.json');
  expect(await startRun('--no-cache').ended).toMatchObject({
    status: 3,
    stderr: expect.stringContaining('has no credentials'),
  });
});

test("a user's provider has batches", async () => {
  const { write, run, configure } = await invoiceProject(2);
  const helper = new URL('../../support/', import.meta.url).pathname;
  write(
    'mine.ts',
    `import { customWithBatches } from '${helper}custom-batches.ts';
     import { invoice } from '${helper}invoice-data.ts';
     const { batches } = customWithBatches(({ messages }) => JSON.stringify(invoice(Number(/INV-(\\d+)/.exec(messages[0].content)[1]))));
     export const ask = Object.assign(() => 'never live', { batches });`,
  );
  configure({ models: { mine: { provider: './mine.ts#ask' } }, batch: { pollInterval: '50ms' } });
  expect((await run('--batch')).lines.map(({ data }) => data)).toEqual([invoice(0), invoice(1)]);
});

test.each([[[]], [['--batch']]])(
  'with %j, a refusal of every document pauses the job, and one of a few does not',
  async (flags) => {
    const { simulator, run, tercet, name } = await invoiceProject(60, {
      extract: { revisions: 1 },
      batch: { pollInterval: '50ms' },
    });
    simulator.reply = () => ({ fault: 'unverified' });
    const paused = await run('--job-id', name, ...flags);
    expect(paused).toMatchObject({
      status: 3,
      stderr: expect.stringContaining('10 documents in a row met the same refusal'),
    });

    simulator.reply = (call) => (numberIn(call) === 45 ? { fault: 'output-limit' } : readInvoice(call));
    const failed = (await tercet('resume', name)).lines.filter(({ status }) => status === 'failed');
    expect(
      failed
        .filter(({ error }) => error.kind !== 'bad-request')
        .map(({ id, error }) => `${id} ${error.kind}`)
        .join(),
    ).toMatch(/^(doc-45 truncated)?$/);
    expect(failed.length).toBeLessThanOrEqual(10);
  },
);

test('doctor names all that is wrong at once, for a tiny call a model', async () => {
  const project = await invoiceProject(0, { models: { gpt: GPT, claude: CLAUDE } });
  const { tercet, simulator, configure, sql, env, name } = project;
  simulator.reply = () => ({ json: {} });
  const findings = async () => {
    const { json, status } = await tercet('doctor', 'pipeline.yaml', '--json');
    return [status, Object.fromEntries(json.map((one) => [one.subject, `${one.status}: ${one.message}`]))];
  };
  const sound = await tercet('doctor', 'pipeline.yaml');
  expect([sound.status, sound.stdout.match(/^ok/gm).length, simulator.callCount]).toEqual([0, 6, 2]);

  await sql(`CREATE ROLE ${name} LOGIN PASSWORD 'pw'; GRANT ALL ON ALL TABLES IN SCHEMA public TO ${name}; GRANT ALL ON SCHEMA tercet TO ${name};
    GRANT ALL ON ALL TABLES IN SCHEMA tercet TO ${name}; REVOKE DELETE ON invoice_lines FROM ${name}`);
  env.APP_URL = Object.assign(new URL(env.TERCET_DATABASE_URL), { username: name, password: 'pw' }).href;
  Object.assign(env, { TEMPORAL_NAMESPACE: 'nowhere' });
  simulator.reply = ({ schema, model }) =>
    model === 'gpt-5.4-mini' ? { fault: 'rate-limit' } : schema ? { fault: 'schema-refused' } : { json: {} };
  const { steps } = JSON.parse(readFileSync(join(project.folder, 'pipeline.yaml'), 'utf8'));
  configure({
    models: {
      gpt: GPT,
      claude: { ...CLAUDE, model: 'claude-9' },
      other: { ...GPT, apiKeyEnv: 'NO_KEY' },
      full: { ...GPT, model: 'gpt-5.4-mini' },
    },

    steps: [
      { ...steps[0], revisions: 4 },
      { ...steps[1], databaseUrlEnv: 'APP_URL' },
    ],
  });

  expect(await findings()).toMatchObject([
    1,
    {
      Temporal: expect.stringContaining('failed: It has no namespace "nowhere"'),
      'step save': expect.stringMatching(/^warning: .*Grant DELETE on .*invoice_lines/),
      'model gpt': expect.stringMatching(/^warning: .*takes the key, .*Using structuredOutput: json/),
      'model full': expect.stringMatching(/^failed: .*HTTP 429/),
      'model claude': expect.stringMatching(/^failed: .*check the model's name/),
      'model other': expect.stringMatching(/^failed: .*set NO_KEY/),
    },
  ]);
});
