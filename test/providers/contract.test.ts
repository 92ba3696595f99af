// What every provider must do. With TERCET_LIVE, as `npm run test:live` sets it, the first part runs against each real one whose
// variables are set, which costs a few cents.
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { jest } from '@jest/globals';
import sharp from 'sharp';
import { abilitiesOf, HTTP_PROVIDERS } from '../../providers/registry.ts';
import { modelSettings } from '../../providers/settings.ts';
import { readReply } from '../../shared/replies/read-reply.ts';
import { toSchema } from '../../shared/schema/to-schema.ts';
import { customWithBatches } from '../support/custom-batches.ts';
import { at, pdf } from '../support/pdf.ts';
import { environmentAt, MODELS, modelAt } from '../support/providers.ts';
import { KEY, open, useSimulator } from './fixtures.ts';
import { liveModels } from './live-models.ts';

const IS_LIVE = Boolean(process.env.TERCET_LIVE);
const { signal } = new AbortController();
const folder = mkdtempSync(join(tmpdir(), 'tercet-contract-'));
afterAll(() => rmSync(folder, { recursive: true }));
if (IS_LIVE) jest.setTimeout(25 * 60 * 60 * 1000);

const schema = toSchema({
  total: 'number',
  kind: 'invoice | receipt',
  due: 'datetime?',
  lines: [{ name: 'string', count: 'integer?' }],
});
const recordOf = (total) => ({ total, kind: 'invoice', lines: [{ name: 'Paper' }] });
const requestOf = (total, more = {}) => ({
  system: 'Extract the invoice, as JSON.',
  messages: [{ role: 'user', content: `Invoice\nPaper\nTotal ${total}`, ...more }],
  schema,
  revision: 0,
});
const answer = (user) => recordOf(Number(/Total (\d+)/.exec(user)?.[1] ?? 0));
const totalIn = ({ text }) => readReply(text, schema).value?.total;

const world = useSimulator();
beforeEach(() => {
  world.simulator.reply = ({ user }) => ({ json: answer(user) });
});
const simulated = (name, more) => {
  const settings = modelAt(world.simulator, name, more);
  return open(settings, { env: environmentAt(world.simulator, KEY) }).then((opened) => ({ ...opened, settings }));
};
const mine = { provider: './mine.ts#ask' };
const custom = () =>
  customWithBatches(({ messages }) => ({
    text: JSON.stringify(answer(messages[0].content)),
    usage: { input: 9, output: 9 },
  }));
const subjects = IS_LIVE
  ? liveModels().map((settings) => [
      `${settings.provider} ${settings.model}`,
      async () => ({ ...(await open(settings, { env: process.env })), settings }),
    ])
  : [
      ...Object.keys(MODELS).map((name) => [name, () => simulated(name)]),
      ['a custom provider', async () => ({ ...(await open(mine, { custom: custom() })), settings: mine })],
    ];

async function submit(api, totals) {
  const submission = { nonce: randomBytes(6).toString('hex'), calls: totals.length, createdAt: new Date() };
  const path = join(folder, submission.nonce);
  writeFileSync(
    path,
    totals.map((total, index) => `${api.line(`${submission.nonce}-${index}`, requestOf(total)).text}\n`).join(''),
  );
  const prepared = JSON.parse(JSON.stringify(await api.prepare(submission, path, signal)));
  return { submission, prepared, create: () => api.create(submission, prepared, path, signal) };
}

/** By line: its total, or its error's action. */
async function outcomesOf(api, id) {
  const outcomes = {};
  for await (const { id: line, result } of api.results(id, signal))
    outcomes[line.split('-')[1]] = result.action ?? totalIn(result);
  return outcomes;
}

test('covers every provider', () => {
  expect(new Set(Object.values(MODELS).map(({ provider }) => provider))).toEqual(new Set(HTTP_PROVIDERS));
});

describe.each(subjects)('%s', (_, opening) => {
  test('answers to a schema and in free text, takes a correction, and counts its tokens', async () => {
    const { provider } = await opening();
    const first = await provider.complete(requestOf(12), signal);
    const turns = [
      { role: 'assistant', content: '{' },
      { role: 'user', content: 'That is not JSON. Reply again.' },
    ];
    const corrected = await provider.complete(
      { ...requestOf(13), messages: [...requestOf(13).messages, ...turns] },
      signal,
    );
    const free = await provider.complete({ ...requestOf(14), schema: undefined }, signal);

    expect([totalIn(first), totalIn(corrected), free.text]).toEqual([12, 13, expect.stringContaining('14')]);
    expect([first.finish, first.usage.input > 0, first.usage.output > 0]).toEqual(['complete', true, true]);
    expect(world.simulator.refused).toEqual([]);
  });

  test('takes the files that it says it does, and a batch from its upload to its clean-up', async () => {
    const { provider, settings } = await opening();
    const photo = await sharp({ create: { width: 64, height: 64, channels: 3, background: 'white' } })
      .gif()
      .toBuffer();
    const files = {
      pdf: ['application/pdf', Buffer.from(pdf([at(72, 700, 'Paper')]), 'latin1')],
      image: ['image/gif', photo],
    };
    const attachments = (abilitiesOf(modelSettings.parse(settings)).files ?? []).map((kind) => ({
      name: kind,
      mediaType: files[kind][0],
      base64: files[kind][1].toString('base64'),
      pages: 1,
      offset: 0,
    }));
    expect(totalIn(await provider.complete(requestOf(12, { attachments }), signal))).toBe(12);

    const api = provider.batches;
    if (!api) return;
    world.simulator.onPoll = (batch) => batch.finish({ repeated: 1 });
    const { submission, prepared, create } = await submit(api, [1, 2, 3]);
    const id = await create();
    while ((await api.poll(id, signal)).state !== 'ended') await sleep(IS_LIVE ? 10_000 : 0);
    expect(await api.find(submission, prepared, signal)).toEqual([{ id, proved: true }]);
    expect(await outcomesOf(api, id)).toEqual({ 0: 1, 1: 2, 2: 3 });
    await api.cancel(id, signal);
    for (const _time of [1, 2]) await api.cleanUp(submission, id, signal);
    expect([await outcomesOf(api, id), world.simulator.files.size]).toEqual([{}, 0]);
  });
});

describe.each(Object.keys(MODELS))('%s, where it fails,', (name) => {
  const errorOf = async (more) =>
    (await simulated(name, more)).provider.complete(requestOf(1), signal).catch((error) => error);

  test('tells what each fault means, after one request', async () => {
    const meanings = {
      'rate-limit': 'wait rate-limit',
      'server-error': 'retry server-error',
      'gateway-html': 'retry server-error',
      cut: 'retry connection-lost',
      'cut-in-body': 'retry connection-lost',
      'context-overflow': 'fail-call context-overflow',
      'request-too-large': 'fail-call request-too-large',
      'revoked-key': 'pause bad-key',
      ...(name !== 'bedrock' && {
        'no-credit': 'pause no-credit',
        'spend-limit': 'pause no-credit',
        'error-in-200': 'retry server-error',
      }),
      ...(/google|vertex|bedrock/.test(name) && { 'daily-quota': 'pause daily-quota' }),
    };
    const found = {};
    for (const fault of Object.keys(meanings)) {
      world.simulator.reply = () => ({ fault });
      const { action, kind } = await errorOf();
      found[fault] = `${action} ${kind}`;
    }
    expect([found, world.simulator.callCount]).toEqual([meanings, Object.keys(meanings).length]);
  });

  test('tells a reply that was cut off from a refusal, and goes on without a schema that is refused', async () => {
    const finishes = [];
    for (const scripted of [{ truncated: '{"tot' }, { refusal: 'No.' }]) {
      world.simulator.reply = () => scripted;
      finishes.push((await errorOf()).finish);
    }
    world.simulator.reply = ({ schema: sent, user }) => (sent ? { fault: 'schema-refused' } : { json: answer(user) });
    expect([...finishes, totalIn(await errorOf())]).toEqual(['truncated', 'refused', 1]);
  });
});

describe.each(Object.keys(MODELS).filter((name) => /openai$|Responses|anthropic|google|vertex|azure/.test(name)))(
  'a batch of %s',
  (name) => {
    const opening = async () => (await simulated(name)).provider.batches;

    test('is found, among others, when the reply to its creation is lost', async () => {
      const api = await opening();
      for (const totals of [[7], [8], [9]]) await (await submit(api, totals)).create();
      const { submission, prepared, create } = await submit(api, [1, 2]);
      expect(await api.find(submission, prepared, signal)).toEqual([]);
      world.simulator.disturbNext('create-batch', { fault: 'cut', takesEffect: true });
      await expect(create()).rejects.toMatchObject({ action: 'retry' });
      await world.simulator.batches[3].finish();
      expect(await api.find(submission, prepared, signal)).toEqual([
        { id: world.simulator.batches[3].id, proved: true },
      ]);
    });

    test('gives the error of a line, and all of a download or an error', async () => {
      world.simulator.reply = ({ user }) =>
        user.endsWith('2') ? { fault: 'context-overflow' } : { json: answer(user) };
      const api = await opening();
      const id = await (await submit(api, [1, 2])).create();
      await expect(outcomesOf(api, id)).rejects.toMatchObject({ kind: 'batch-not-ended' });
      await world.simulator.batches[0].finish();
      expect(await outcomesOf(api, id)).toEqual({ 0: 1, 1: 'fail-call' });
      world.simulator.disturb = (operation) => (operation === 'download' ? { fault: 'cut' } : undefined);
      await expect(outcomesOf(api, id)).rejects.toMatchObject({ action: 'retry' });
    });

    test.each(['expire', 'cancel'])(
      'keeps what the provider keeps after an %s, and nothing else passes for an answer',
      async (ending) => {
        const api = await opening();
        const id = await (await submit(api, [1, 2])).create();
        const [batch] = world.simulator.batches;
        await batch.run(1);
        if (ending === 'cancel') await api.cancel(id, signal);
        await batch.expire();
        expect(await api.poll(id, signal)).toEqual({ state: 'ended' });
        const { 0: first, 1: second = 'retry' } = await outcomesOf(api, id);
        expect([first, second]).toEqual([name === 'google' ? undefined : 1, 'retry']);
      },
    );
  },
);
