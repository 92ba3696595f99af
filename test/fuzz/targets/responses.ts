import assert from 'node:assert';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { createProvider } from '../../../providers/provider.ts';
import { modelSettings } from '../../../providers/settings.ts';
import { CallError } from '../../../shared/models/call.ts';
import { toSchema } from '../../../shared/schema/to-schema.ts';
import { startSimulator } from '../../simulator/simulator.ts';
import { environmentAt, MODELS, modelAt } from '../../support/providers.ts';
import { entriesIn, mutatedJson } from '../mutate/json.ts';
import { mutateText, NUMBERS } from '../mutate/text.ts';
import { foundIn } from '../project-files.ts';
import { confineSockets } from '../sockets.ts';
import { checkWording, refusal, type Surroundings, type Target } from '../target.ts';

interface Answer {
  status: number;
  headers: Record<string, string>;
  body: string;
}

interface Case {
  model: string;
  action: 'complete' | 'poll' | 'results';
  batch?: string;
  /** What the provider sends, request by request. */
  answers: Answer[];
}

const REQUEST = {
  system: 'Extract.',
  messages: [{ role: 'user', content: 'Total: 12' }],
  schema: toSchema({ total: 'number' }),
  revision: 0,
};
const FAULTS = ['rate-limit', 'context-overflow', 'server-error'];

function checkResult(result): void {
  if (result instanceof CallError) {
    checkWording(result.message);
    assert(Number.isFinite(result.retryAfterMs ?? 0), 'The wait is no number');
    return;
  }
  assert(typeof result.text === 'string', 'The text of a reply is no text');
  const { fees = 0, billed = 0, ...tokens } = result.usage ?? {};
  assert(
    Object.values(tokens).every((count) => Number.isInteger(count) && count >= 0 && count < 2 ** 31),
    'The tokens cannot be stored',
  );
  assert(
    [fees, billed].every((usd) => Number.isFinite(usd) && usd >= 0),
    'The cost is no amount',
  );
}

/** What the simulator answers each provider is recorded, and then played back with changes. */
export async function open({ folder }: Surroundings): Promise<Target<Case>> {
  const simulator = await startSimulator({ reply: () => ({ json: { total: 12 } }) });
  const { origin, port: simulatorPort } = new URL(simulator.openaiUrl);
  let [answers, isRecording]: [Answer[], boolean] = [[], true];
  const relay = createServer(async (request, response) => {
    const body = await buffer(request);
    if (isRecording) {
      const { method } = request;
      const { 'transfer-encoding': _, ...headers } = request.headers;
      const got = await fetch(origin + request.url, { method, headers, body: body.length > 0 ? body : undefined });
      const kept = [...got.headers].filter(([name]) => /content-type|retry|upload|amzn-error/.test(name));
      const text = await got.text();
      answers.push({ status: got.status, headers: Object.fromEntries(kept), body: text });
    }
    const answer = (isRecording ? answers.at(-1) : answers.shift()) ?? { status: 404, headers: {}, body: '' };
    const moved = (text: string): string => text.replace(/http:\/\/127\.0\.0\.1:\d+/g, own);
    response.writeHead(answer.status, JSON.parse(moved(JSON.stringify(answer.headers)))).end(moved(answer.body));
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const own = `http://127.0.0.1:${relay.address().port}`;
  confineSockets([Number(simulatorPort), relay.address().port]);
  const relayed = { urlOf: (flavour) => simulator.urlOf(flavour).replace(origin, own) };
  const providerOf = (model) =>
    createProvider(modelSettings.parse(modelAt(relayed, model)), { env: environmentAt(relayed), onNotice() {} });

  async function act({ model, action, batch }: Omit<Case, 'answers'>): Promise<void> {
    const [provider, { signal }] = [await providerOf(model), new AbortController()];
    if (action === 'complete') checkResult(await provider.complete(REQUEST, signal));
    else if (action === 'poll') await provider.batches.poll(batch, signal);
    else for await (const { result } of provider.batches.results(batch, signal)) checkResult(result);
  }

  const seeds: Case[] = [];
  async function record(step: Omit<Case, 'answers'>): Promise<void> {
    answers = [];
    await act(step).catch((error) => refusal(error, CallError));
    seeds.push({ ...step, answers });
  }

  for (const model of Object.keys(MODELS)) {
    for (const fault of [...FAULTS, undefined, undefined]) {
      simulator.reply = () => (fault ? { fault } : { json: { total: 12 } });
      await record({ model, action: 'complete' });
    }
    const [{ batches }, { signal }] = [await providerOf(model), new AbortController()];
    if (!batches) continue;
    const [path, submission] = [
      join(folder, 'batch'),
      { nonce: `${seeds.length}`.padStart(12, 'a'), calls: 2, createdAt: new Date() },
    ];
    writeFileSync(path, [0, 1].map((at) => `${batches.line(`${submission.nonce}-${at}`, REQUEST).text}\n`).join(''));
    const scripted = [{ json: { total: 12 } }, { fault: 'context-overflow' }];
    simulator.reply = () => scripted.reverse()[0];
    const batch = await batches.create(submission, await batches.prepare(submission, path, signal), path, signal);
    await simulator.batches.at(-1).finish();
    for (const action of ['poll', 'results', 'results', 'results'] as const) await record({ model, action, batch });
  }
  isRecording = false;
  await simulator.close();
  const linesOf = (body: string): string[] => (/^\{.*\}\n/.test(body) ? body.trimEnd().split('\n') : [body || 'null']);
  const values = seeds.flatMap((seed) =>
    seed.answers.flatMap(({ body }) => linesOf(body).map((line) => JSON.parse(line))),
  );
  const lexicon = { entries: entriesIn(values), pieces: foundIn(['providers'], /'([\w .-]{3,40})'/g) };

  return {
    make(random) {
      const input = structuredClone(random.pick(seeds));
      const answer = random.pick(input.answers);
      const lines = linesOf(answer.body);
      const at = random.below(lines.length);
      lines[at] = random.oneIn(8) ? mutateText(random, lines[at]) : mutatedJson(random, JSON.parse(lines[at]), lexicon);
      answer.body = lines.join('\n');
      if (random.oneIn(8)) answer.status = random.pick([200, 201, 400, 401, 403, 404, 413, 422, 429, 500, 503]);
      if (random.oneIn(10))
        answer.headers[random.pick(['retry-after', 'retry-after-ms', 'content-type'])] = random.pick(NUMBERS);
      return input;
    },

    run(input) {
      answers = [...input.answers];
      return act(input).then(
        () => 'accepted',
        (error) => {
          if (error instanceof CallError) checkResult(error);
          return refusal(error, CallError);
        },
      );
    },
  };
}
