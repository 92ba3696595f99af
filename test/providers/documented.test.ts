// Where a vendor's documentation says otherwise than one would guess.
import { once } from 'node:events';
import { createServer } from 'node:http';
import sharp from 'sharp';
import { z as oldZod } from 'zod-before-4.1.13';
import { costOf, openModel } from '../../activities/calls/model.ts';
import { fittedStage } from '../../activities/stages/model-stage.ts';
import { loadPipeline } from '../../loader/load.ts';
import { estimateUsage } from '../../providers/estimate.ts';
import { OutageDetector } from '../../providers/outage-detector.ts';
import { stagesOf } from '../../shared/pipeline/stages.ts';
import { toSchema } from '../../shared/schema/to-schema.ts';
import { wireSchema } from '../../shared/schema/wire.ts';
import { environmentAt, modelAt } from '../support/providers.ts';
import { askServerThatSends, KEY, open, requestFor, useSimulator } from './fixtures.ts';

const world = useSimulator();
const opening = (name, more) =>
  open(modelAt(world.simulator, name, more), { env: environmentAt(world.simulator, KEY) });
const withFile = (mediaType, bytes, pages = 1) => ({
  messages: [
    {
      role: 'user',
      content: 'Scan',
      attachments: [{ name: 'scan', mediaType, base64: bytes.toString('base64'), pages, offset: 0 }],
    },
  ],
});
const loaded = (model) =>
  loadPipeline({
    name: 'test',
    models: { model },
    steps: [{ name: 'step', type: 'extract', schema: { total: 'number' } }],
  });

test("OpenAI's error at the output limit is a reply that was cut off, and vLLM's at no room is a prompt too long", async () => {
  world.simulator.reply = () => ({ fault: 'output-limit' });
  expect(await (await opening('openai')).ask()).toEqual({ text: '', finish: 'truncated', usage: null });
  const body = { object: 'error', code: 400, param: 'max_tokens', message: 'max_tokens must be at least 1, got -212.' };
  await expect(askServerThatSends(400, body)).rejects.toMatchObject({ action: 'fail-call', kind: 'context-overflow' });
});

test('Gemini has the same words for a broken file as for a schema, and only that file fails', async () => {
  const { ask, notices } = await opening('google');
  for (const _time of [1, 2]) {
    await expect(ask('', withFile('application/pdf', Buffer.from('nothing')))).rejects.toMatchObject({
      action: 'fail-call',
      kind: 'invalid-argument',
    });
  }
  expect([notices, world.simulator.calls.map(({ user }) => user)]).toEqual([
    [],
    [expect.stringContaining('There is no document')],
  ]);
});

test.each([
  ['openai', 2048],
  ['openai by Responses', 2048],
  ['anthropic', 2576],
  ['bedrock', 1568],
])('%s is sent no more of a photo than it uses, and the estimate covers that', async (name, side) => {
  const photo = await sharp({ create: { width: 6000, height: 2000, channels: 3, background: 'white' } })
    .withMetadata({ orientation: 6 })
    .jpeg()
    .toBuffer();
  await (await opening(name)).ask('', withFile('image/jpeg', photo));
  const [{ files, body }] = world.simulator.calls;
  const { width, height } = await sharp(files[0].bytes).metadata();
  expect([width, height]).toEqual([Math.floor(side / 3), side]);
  expect(JSON.stringify(body).includes('"detail":"high"')).toBe(name.startsWith('openai'));
  const { model } = (await loaded(modelAt(world.simulator, name))).pipeline.models;
  expect(estimateUsage(requestFor('', withFile('image/jpeg', photo)), model).input).toBeGreaterThan(
    (width * height) / 28 ** 2,
  );
});

test.each(['openai', 'anthropic', 'google'])(
  '%s takes a time without a zone, and choices with quotation marks',
  async (name) => {
    const schema = toSchema({
      type: 'object',
      required: ['at', 'size'],
      properties: {
        at: { type: 'string', format: 'date-time' },
        size: { enum: ['3" pipe', 'two\nlines'] },
        floor: { enum: [1, 2] },
      },
    });
    const { ask, notices } = await opening(name);
    await ask('a', { schema });
    const sent = world.simulator.calls[0].schema;
    expect([notices, sent.properties.at]).toEqual([
      [],
      { type: expect.any(String), description: expect.stringContaining('YYYY-MM-DDThh:mm:ss') },
    ]);
    expect(JSON.stringify(sent.properties.size)).toContain('pipe');
  },
);

test("Claude gets its own dialect through OpenRouter, and an old Zod's descriptions arrive", async () => {
  const schema = toSchema(
    oldZod.object({
      total: oldZod.number().min(0).describe('With tax'),
      note: oldZod.string().optional().describe('Free text'),
    }),
  );
  await (await opening('openrouter', { model: 'anthropic/claude-haiku-5.5' })).ask('a', { schema });
  expect(world.simulator.calls[0].schema).toEqual(wireSchema(schema, 'anthropic').schema);
  expect(JSON.stringify(world.simulator.calls[0].schema)).toMatch(/With tax.*Free text/);
});

test("a call through OpenRouter costs what it bills, or else its tokens and the fee for a PDF's pages", async () => {
  const model = await openModel(
    await loaded({ provider: 'openrouter', model: 'openai/gpt-4o-mini' }),
    'model',
    () => {},
  );
  const sending = (usage) =>
    askServerThatSends(
      200,
      { choices: [{ message: { content: '{}' } }], usage: { prompt_tokens: 0, ...usage } },
      { provider: 'openrouter' },
    );
  const request = requestFor('', withFile('application/pdf', Buffer.from('%PDF-'), 10));
  const usages = [{ cost: 0.03 }, { cost: 0.03, is_byok: true, cost_details: { upstream_inference_cost: 0.01 } }, {}];
  expect(
    await Promise.all(usages.map(async (usage) => costOf(model, request, await sending(usage), 'live').cost)),
  ).toEqual([0.03, 0.04, 0.02]);
});

test('chunks stay under the size at which the price rises, but for a job that began before', async () => {
  const fresh = await loaded({ provider: 'google', model: 'gemini-3.1-pro-preview' });
  const tokensOf = async (pipeline) =>
    (await fittedStage(stagesOf(pipeline)[0], { ...fresh, pipeline }, undefined)).chunking.tokens;
  expect(await tokensOf(fresh.pipeline)).toBeLessThan(200_000);
  expect(await tokensOf({ ...fresh.pipeline, layoutVersion: 1 })).toBeGreaterThan(500_000);
});

test.each(['openai', 'anthropic', 'azure', 'bedrock'])("an error of %s keeps the request's id", async (name) => {
  world.simulator.reply = () => ({ fault: 'server-error' });
  await expect((await opening(name)).ask()).rejects.toThrow(/ Request id: \w{32,}\.$/);
});

test.each([
  ['bedrock', { model: 'anthropic.claude-haiku-5-5' }, 'name an inference profile'],
  ['openai by Responses', { api: 'chat' }, 'set api: responses'],
  ['azure', { model: 'other' }, "check the model's name"],
  ['google', { model: 'gemini-9' }, "check the model's name"],
])('%s with %j says what to change', async (name, settings, remedy) => {
  await expect((await opening(name, settings)).ask()).rejects.toMatchObject({
    action: 'fail-job',
    message: expect.stringContaining(remedy),
  });
});

test('Bedrock is not asked to enforce a schema with a model that cannot', async () => {
  const { ask, notices } = await opening('bedrock', { model: 'eu.anthropic.claude-haiku-5-5' });
  expect([(await ask()).finish, notices, world.simulator.refused]).toEqual(['complete', [], []]);
});

test("Google's refusal of one document fails that one, and of ten in a row pauses the job", async () => {
  const refusal = (message) =>
    askServerThatSends(
      400,
      { error: { code: 400, status: 'INVALID_ARGUMENT', message } },
      { provider: 'google' },
    ).catch((error) => error);
  expect(await refusal('The document has no pages.')).toMatchObject({ action: 'fail-call', kind: 'bad-request' });
  const vague = await refusal('Request contains an invalid argument.');
  const outages = new OutageDetector(false, () => {});
  const actionsOf = (from) =>
    Array.from({ length: 9 }, (_, at) => outages.judged(vague, from + at, String(from + at)).action);
  const first = actionsOf(0);
  outages.acceptedOne();
  expect([...first, ...actionsOf(10), outages.judged(vague, 20, '20').action]).toEqual([
    ...Array(18).fill('fail-call'),
    'pause',
  ]);
});

describe('a job on Vertex', () => {
  const job = {
    name: 'projects/acme/locations/global/batchPredictionJobs/1',
    state: 'JOB_STATE_FAILED',
    completionStats: { successfulCount: '-1' },
    outputConfig: { gcsDestination: { outputUriPrefix: 'gs://b/output' } },
    error: { code: 13, message: 'Internal error.' },
  };
  async function polled(status, listing) {
    const server = createServer(({ url }, response) => {
      const [code, body] = url.startsWith('/storage') ? [status, listing] : [200, job];
      response.writeHead(code, { 'content-type': 'application/json', connection: 'close' }).end(JSON.stringify(body));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const baseUrl = `http://127.0.0.1:${server.address().port}`;
    const { provider } = await open(modelAt(world.simulator, 'Gemini on vertex', { baseUrl }), {
      env: { TEST_KEY: KEY, GOOGLE_STORAGE_BASE_URL: baseUrl },
    });
    return provider.batches.poll(job.name, new AbortController().signal).finally(() => server.close());
  }

  test('that failed is read if it left results, whatever its counts say', async () => {
    const items = [{ name: 'output/incremental_predictions/predictions.jsonl' }];
    expect(await polled(200, { items })).toEqual({ state: 'ended' });
    expect((await polled(200, {})).failure.message).toContain('Internal error');
  });

  test('is not taken for gone where the right to read it is missing', async () => {
    const message = "Permission 'storage.objects.list' denied on resource (or it may not exist).";
    await expect(polled(403, { error: { code: 403, message } })).rejects.toMatchObject({
      action: 'pause',
      kind: 'forbidden',
    });
  });

  test("does not send a gateway's key to Google's storage", async () => {
    const { ask } = await open(modelAt(world.simulator, 'Gemini on vertex'));
    await expect(ask()).rejects.toThrow('set GOOGLE_STORAGE_BASE_URL');
  });
});
