import { hash } from 'node:crypto';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { OpenAPIClientAxios } from 'openapi-client-axios';
import { pdf, at as textAt } from '../documents/fixtures.ts';
import { invoice, invoicePipeline, invoiceProject, invoiceText, numberIn, readInvoice } from '../support/invoices.ts';
import { billText, payablesProject } from '../support/payables.ts';
import { caller, notifying, startService, tokenFor, told } from '../support/service.ts';
import { until } from '../support/until.ts';
import { decideBy, inspect, press, shows, startBrowser } from './browser.ts';

const LONG = '12345678901234567890.25';

test('documents are handed in, read, replaced, retried and forgotten', async () => {
  const project = await invoiceProject(0);
  const hook = await notifying(project);
  project.configure({ notify: hook.notify, extract: { revisions: 1, maxAttempts: 1 } });
  let isBroken = true;
  project.simulator.reply = (call) => {
    if (numberIn(call) === 5) return { text: `{"number": "INV-5", "total": ${LONG}, "lines": []}` };
    return numberIn(call) === 6 && isBroken ? { text: 'Sorry.' } : readInvoice(call);
  };
  const service = await startService(project, 'pipeline.yaml', '--max-upload', '3');
  const { api, put, at, documents, resultOf } = service;

  const id = '2026/März 请求 #1?.txt';
  const first = await put(id, invoiceText(1), 'input.tenant=north');
  expect([first.status, first.json, first.headers.get('location')]).toEqual([
    202,
    { id, status: 'pending' },
    `/v1${at(id)}`,
  ]);
  expect(await resultOf(id)).toMatchObject({ id, status: 'completed', version: 1, data: invoice(1) });
  expect((await put(id, invoiceText(1), 'input.tenant=north')).json).toEqual({ id, status: 'completed' });
  expect(project.simulator.callCount).toBe(1);
  const second = await put(id, invoiceText(2), 'wait=60s');
  expect([second.status, second.json]).toMatchObject([
    200,
    { version: 2, data: invoice(2), rows: { save: { action: 'updated' } } },
  ]);
  expect(await project.sql('SELECT number FROM invoice')).toEqual([{ number: 'INV-2' }]);
  await until(() => hook.events.length === 2);
  expect(hook.events.find(({ data }) => data.version === 2)).toEqual({
    id: expect.stringMatching(/^msg_\w+$/),
    path: '/hook',
    type: 'document.completed',
    timestamp: expect.stringMatching(/Z$/),
    data: { pipeline: project.name, id, version: 2, status: 'completed', rows: second.json.rows },
  });

  const file = Buffer.from(pdf([textAt(72, 700, 'Invoice INV-3')]));
  const form = new FormData();
  form.set('file', new Blob([file]), '../../<b>é.pdf');
  form.set('input.tenant', 'south');
  const posted = (await api('POST', `${documents}?wait=60s`, form)).json;
  expect(posted).toMatchObject({
    id: hash('sha256', file),
    fields: { '/number': { evidence: { boxes: [{ page: 1 }] } } },
  });
  const original = await api('GET', `${at(posted.id)}/original`);
  expect([original.bytes.equals(file), Object.fromEntries(original.headers)]).toMatchObject([
    true,
    {
      'content-type': 'application/octet-stream',
      'content-disposition': "attachment; filename*=UTF-8''%3Cb%3E%C3%A9.pdf",
      'content-security-policy': expect.stringContaining('sandbox'),
      'x-content-type-options': 'nosniff',
    },
  ]);
  expect((await api('GET', `${at(posted.id)}/pages/1`)).bytes.toString('latin1', 1, 4)).toBe('PNG');
  expect((await project.tercet('forget', project.name, '--where', 'input.tenant=south', '--dry-run')).stdout).toBe(
    `${posted.id}\n`,
  );

  // An id that is a path is still only a name, and a large body comes through the disk.
  const padded = Buffer.from(`<!doctype html><p>${invoiceText(4)}<!-- ${'x'.repeat(2_000_000)} -->`);
  expect((await put('pipeline.yaml', padded, 'wait=60s&name=/etc/a.html')).json.data).toEqual(invoice(4));
  expect((await api('GET', `${at('pipeline.yaml')}/original`)).bytes.equals(padded)).toBe(true);
  expect(String((await put('long', invoiceText(5), 'wait=60s')).bytes)).toContain(`"total":${LONG}`);

  expect((await put('bad', invoiceText(6), 'wait=60s')).json.status).toBe('failed');
  isBroken = false;
  expect((await put('bad', invoiceText(6))).json.status).toBe('failed');
  expect((await api('GET', `${documents}?status=failed`)).json.items).toMatchObject([{ id: 'bad' }]);
  expect((await api('POST', `${at('bad')}/retry?wait=60s`)).json).toMatchObject({ status: 'completed', version: 1 });
  expect((await put('binary', '%PDF-1.7 and no more', 'wait=60s')).json.error.kind).toBe('input');

  const pages = [];
  for (let after = ''; after !== undefined; after = pages.at(-1).next) {
    pages.push((await api('GET', `${documents}?limit=4${after && `&after=${encodeURIComponent(after)}`}`)).json);
  }
  expect(pages.map(({ items }) => items.length)).toEqual([4, 2]);

  const chunks = async function* () {
    for (let sent = 0; sent < 4; sent++) yield Buffer.alloc(1_000_000, 'a');
  };
  const refusals = await Promise.all([
    put('big', Buffer.alloc(3_000_001)),
    put('big', chunks()),
    put('empty', ''),
    put('x'.repeat(1001), 'text'),
    put('a', 'text', 'wait=1h'),
    put('a', 'text', 'pipeline=./other.yaml'),
    api('PUT', at('a'), '--x\r\nbroken', { 'content-type': 'multipart/form-data; boundary=x' }),
    api('GET', `${documents}/%E0%A4%A`),
    api('GET', at('unknown')),
    api('GET', `${at('long')}/pages/1`),
    api('GET', '/pipelines/other/documents'),
    api('POST', `${at('long')}/retry`),
  ]);
  expect(refusals.map(({ status }) => status)).toEqual([413, 413, 400, 400, 400, 400, 400, 400, 404, 404, 404, 409]);
  for (const { status, headers, json } of refusals) {
    expect(headers.get('content-type')).toMatch(/^application\/problem\+json/);
    expect(json).toEqual({ type: 'about:blank', title: expect.any(String), status, detail: expect.any(String) });
  }

  const formWith = (field) =>
    api('PUT', at('a'), `--x\r\nContent-Disposition: form-data${field}\r\n--x--`, {
      'content-type': 'multipart/form-data; boundary=x',
    });
  const malformed = await Promise.all([
    formWith('\r\n\r\na'),
    formWith('; name="input.a"\r\nContent-Type: application/json\r\n\r\n{}'),
    api('PUT', `${at('long')}/draft`, `{"key": "k", "base": 1, "data": ${'['.repeat(9000)}${']'.repeat(9000)}}`),
    caller(service.url, project.token)('GET', '/api/queue/%'),
  ]);
  expect(malformed.map(({ status, json }) => `${status} ${json.detail ?? json.message}`)).toEqual([
    '400 A form has a file, and short fields "name" and "input.KEY". "" is none of them.',
    '400 The field "input.a" must be text. Send it without a Content-Type.',
    '400 The request is nested more than 1000 levels deep.',
    "400 '/api/queue/%' is not a valid url component",
  ]);

  expect((await api('DELETE', `${at(id)}?rows=true`)).json).toMatchObject({ ids: [id], rows: { invoice: 1 } });
  expect([(await api('GET', at(id))).status, (await api('DELETE', at(id))).status]).toEqual([404, 404]);
  expect((await api('GET', '/audit')).json.items).toMatchObject([
    { by: 'root', action: 'documents.forget', details: { digests: [hash('sha256', id)] } },
  ]);
  expect(await project.sql('SELECT FROM tercet.deliveries WHERE document = $1', [id])).toEqual([]);
  expect((await put(id, invoiceText(1), 'wait=60s')).json).toMatchObject({ status: 'completed', version: 1 });

  service.child.kill('SIGTERM');
  const { status, stderr } = await service.ended;
  const events = stderr.trim().split('\n').map(JSON.parse);
  expect([status, events.at(-1).event]).toEqual([0, 'stopped']);
  expect(events).toContainEqual(
    expect.objectContaining({ route: '/v1/pipelines/:pipeline/documents/:id', token: 'root', status: 202 }),
  );
  expect(stderr).not.toMatch(/INV-|März|north|tercet_/);
});

test('every route needs a token with its role and its pipeline, and a server without a worker needs no key', async () => {
  const project = await invoiceProject(0);
  const { name, write, tercet, env } = project;
  write('other.yaml', invoicePipeline(`${name}-other`));
  env.OPENAI_API_KEY = undefined;
  const { url, api, put, jobs } = await startService(
    project,
    'pipeline.yaml',
    'other.yaml',
    '--no-worker',
    '--max-backlog',
    '2',
  );
  const tokens = {
    none: undefined,
    wrong: 'tercet_guess',
    submit: await tokenFor(project, 'app', 'submit'),
    review: await tokenFor(project, 'clerk', 'review'),
    admin: await tokenFor(project, 'boss', 'admin'),
    foreign: await tokenFor(project, 'guest', 'admin', '--pipeline', `${name}-other`),
  };
  const job = (await jobs()).find(({ pipeline }) => pipeline === name).id;
  const { paths } = (await caller(url)('GET', '/v1/openapi.json')).json;
  const ofApi = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} /v1${path}`),
  );
  const ofPage = [
    ...['jobs', 'job', 'failures', 'queue', 'item'].map((route) => `GET /api/${route}`),
    ...['matches', 'search', 'decide', 'pause', 'cancel', 'resume', 'retry-failed'].map(
      (route) => `POST /api/${route}`,
    ),
  ];
  const ADMIN = /^DELETE .*\{id\}$|\/(pause|resume|cancel|seal|continue|retry-failed|audit)$|deliveries/;
  const SUBMIT = /\/documents(?!.*\/(history|view|reading|reopen|draft))|\/me$/;
  expect(ofApi.length).toBeGreaterThan(30);

  for (const route of [...ofApi, ...ofPage]) {
    const [method, template] = route.split(' ');
    const path = template
      .replace('{pipeline}', name)
      .replace('{job}', job)
      .replace(/\{\w+\}/g, '1');
    const [own, isOthers] = [
      /\{(pipeline|job)\}|\/api\/(?!jobs)/.test(template) || path.includes(`${name}/`),
      path.includes('-other'),
    ];
    const statuses = {};
    for (const [who, token] of Object.entries(tokens)) {
      // What is let through is then refused for its query or its body, and so changes nothing.
      const { status, json } = await caller(url, token)(
        method,
        `${path}?job=${job}`,
        method === 'GET' ? undefined : '{',
      );
      const isUnknown = /There is no job/.test(json?.detail ?? json?.message);
      statuses[who] = status === 401 ? 401 : status === 403 || isUnknown ? 'refused' : status < 500 && 'admitted';
    }
    expect([route, statuses]).toEqual([
      route,
      {
        none: 401,
        wrong: 401,
        submit: SUBMIT.test(route) && !ADMIN.test(route) ? 'admitted' : 'refused',
        review: ADMIN.test(route) ? 'refused' : 'admitted',
        admin: 'admitted',
        foreign: own && !isOthers && !route.startsWith('POST /api') ? 'refused' : 'admitted',
      },
    ]);
  }
  const guest = caller(url, tokens.foreign);
  expect((await guest('POST', `/api/cancel?job=${job}`, {})).json.message).toMatch(/There is no job/);
  for (const path of ['/v1/jobs', '/api/jobs']) expect(String((await guest('GET', path)).bytes)).not.toContain(job);
  expect((await api('POST', `/jobs/${job}/continue`, { pipeline: './other.yaml' })).json.detail).toMatch(
    /Unrecognized key/,
  );
  expect((await caller(url)('GET', '/readyz')).json).toEqual({ postgres: true, working: true });

  const taken = [await put('a', 'One'), await put('b', 'Two'), await put('c', 'Three'), await put('a', 'One')];
  expect([taken.map(({ status }) => status), taken[2].headers.get('retry-after')]).toEqual([[202, 202, 429, 202], '5']);
  expect(await project.sql('SELECT FROM tercet.originals')).toHaveLength(2);

  await tercet('token', 'revoke', 'app');
  expect((await caller(url, tokens.submit)('GET', '/v1/me')).status).toBe(401);
  expect(JSON.stringify(await project.sql('SELECT * FROM tercet.tokens, tercet.actions'))).not.toContain(
    tokens.admin.slice(7),
  );
  expect(
    (await tercet('token', 'list', '--json')).json.map((token) => [token.name, token.revokedAt !== null]),
  ).toContainEqual(['app', true]);
  expect(await tercet('token', 'create', 'boss', '--role', 'admin')).toMatchObject({ status: 2, stdout: '' });
});

test('a client that is made from the OpenAPI document reviews and steers, and the page takes a token', async () => {
  const project = await payablesProject();
  const hook = await notifying(project, ['completed', 'waiting', 'job.paused', 'job.completed']);
  project.configure((pipeline) => Object.assign(pipeline, { notify: hook.notify }));
  const [{ url }, { open, faults }] = await Promise.all([startService(project), startBrowser()]);
  const definition = (await caller(url)('GET', '/v1/openapi.json')).json;
  const headers = { authorization: `Bearer ${project.token}` };
  const client = await new OpenAPIClientAxios({
    definition: structuredClone(definition),
    axiosConfigDefaults: { baseURL: `${url}/v1`, headers, proxy: false },
  }).init();
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  const operations = Object.values(definition.paths).flatMap(Object.values);
  /** Also holds each reply to its schema. */
  async function call(name, parameters = {}, body = undefined) {
    const config = typeof body === 'string' ? { headers: { 'content-type': 'application/octet-stream' } } : undefined;
    const { status, data } = await client[name](parameters, body, { ...config, validateStatus: null });
    const { responses } = operations.find(({ operationId }) => operationId === name);
    const [{ schema } = { schema: { const: '' } }] = Object.values(
      (responses[status] ?? responses.default).content ?? {},
    );
    ajv.validate({ ...schema, components: definition.components }, data);
    expect([name, ajv.errors]).toEqual([name, null]);
    return data;
  }
  const pipeline = project.name;
  const put = (id, bill) => call('putDocument', { pipeline, id, wait: '60s' }, billText({ number: id, ...bill }));

  expect([(await put('A', { total: 1 })).status, (await put('B', { from: 'Roadrunner' })).status]).toEqual([
    'waiting',
    'waiting',
  ]);
  expect((await put('C', {})).rows.save.action).toBe('inserted');
  const label = pipeline.replace('p', 'P');
  expect(definition.components.schemas[`${label}Record`].properties.total).toMatchObject({ type: 'number' });
  expect((await call(`get${label}Document`, { id: 'C' })).data.total).toBe(184);
  const {
    items: [{ job, position }],
    next,
  } = await call('listReviews', { limit: 1 });
  const {
    items: [other],
  } = await call('listReviews', { after: next });
  const { version, data } = await call('getReview', { job, position });
  expect(
    await call('decide', { job, position }, { version, verdict: 'approve', data: { ...data, total: 'much' } }),
  ).toMatchObject({
    status: 422,
    errors: [{ pointer: '/total' }],
  });
  await call('decide', { job, position }, { version, verdict: 'approve', data: { ...data, total: 184 } });
  expect((await call('decide', { job, position }, { version, verdict: 'approve' })).status).toBe(409);
  expect((await call('getDocument', { pipeline, id: 'A', wait: '60s' })).status).toBe('completed');
  expect((await call('getHistory', { pipeline, id: 'A' })).at(-1)).toMatchObject({
    type: 'decision',
    isCorrected: true,
    by: 'root',
  });
  const place = { job, position: other.position };
  await call('claimReview', place, {});
  await call('saveDraft', { pipeline, id: 'B' }, { key: 'k', base: {}, data: {} });
  expect(await call('listDrafts', { pipeline })).toMatchObject([{ id: 'B', isWaiting: true }]);
  for (const name of ['viewDocument', 'getReading', 'dropDraft', 'reopenDocument'])
    await call(name, { pipeline, id: 'B' });
  expect((await call('undoDecision', place)).status).toBe(409);
  await call('leaveReview', place);
  expect(await call('listQueues')).toEqual([{ name: pipeline, waiting: 1, steps: ['adds_up', 'link', 'save'] }]);
  expect(await call('searchRows', place, { pointer: '/supplier', query: 'acme' })).toMatchObject([{ key: { id: 3 } }]);
  expect(await call('previewMatches', place, { picks: { '/supplier': { id: 1 } } })).toMatchObject({
    '/order': { key: { id: 1 } },
  });

  expect(await call('pauseJob', { job })).toMatchObject({ state: 'paused', isOpen: true });
  expect(await call('submitDocument', { pipeline }, billText({ number: 'D' }))).toMatchObject({ status: 'pending' });
  await call('resumeJob', { job }, {});
  expect(await call('sealJob', { job })).toMatchObject({ isOpen: false });
  await until(async () => (await call('getJob', { job })).state === 'waiting');

  const tab = await open(`${url}/#job=${job}`);
  await tab.getByLabel('Your token').fill(await tokenFor(project, 'app', 'submit'));
  await press(tab, 'Enter');
  await shows(tab, '[role=alert]', 'cannot review');
  await inspect(tab, 'sign-in');
  await tab.getByLabel('Your token').fill(await tokenFor(project, 'clerk', 'review'));
  await press(tab, 'Enter');
  await tab.getByLabel('Search the table').first().pressSequentially('alder');
  await tab.getByRole('button', { name: /Alder Paper/ }).click();
  await tab.getByText('PO-7').first().waitFor();
  await until(async () => (await tab.getByText('waits for another field').count()) === 0);
  await decideBy(tab);
  await until(() => told(hook).includes('job.completed'));
  expect([Object.keys(await project.links()).sort(), faults]).toEqual([['A', 'B', 'C', 'D'], []]);
  expect((await call('getHistory', { pipeline, id: 'B' })).at(-1).by).toBe('clerk');
  expect(told(hook)).toEqual(
    expect.arrayContaining(['document.waiting A', 'document.completed A', 'job.paused requested']),
  );

  expect((await call('listActions')).items.map(({ by, action }) => `${by} ${action}`)).toEqual([
    'root job.seal',
    'root job.resume',
    'root job.pause',
  ]);
  const [alias] = (await call('listAliases', { pipeline })).items;
  await call('removeAlias', { pipeline, alias: alias.id });
  expect((await call('listJobResults', { job, limit: 3 })).next).toBeDefined();
  for (const name of ['getJobSteps', 'getJobReport', 'listJobReviews', 'listJobs', 'getCaller'])
    await call(name, name.includes('Jobs') || name === 'getCaller' ? {} : { job });
  for (const name of ['listDeliveries', 'listDocuments'])
    expect((await call(name, { pipeline })).items.length).toBeGreaterThan(3);
  expect(await call('continueJob', { job }, { from: 'save' })).toMatchObject({ parent: job });
  expect(await put('E', {})).toMatchObject({ status: 'completed', job: expect.not.stringMatching(job) });
});
