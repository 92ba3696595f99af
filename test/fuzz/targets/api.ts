import assert from 'node:assert';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { importDecisions } from '../../../client/reviews/files.ts';
import { Service } from '../../../client/service/service.ts';
import { TercetError } from '../../../shared/errors.ts';
import { serveService } from '../../../web/service-site.ts';
import { createDatabase, temporalAddress } from '../../support/servers.ts';
import { until } from '../../support/until.ts';
import { type ApiCase, caseOf, RECORD } from '../api-cases.ts';
import { INLINE_SCHEMA } from '../schemas.ts';
import { checkWording, type Outcome, refusal, type Surroundings, type Target } from '../target.ts';

const HELD_AT_ONCE = 10;
const models = { any: { provider: 'mock', replies: [{ match: '', replies: [RECORD] }] } };
const bill = { name: 'bill', type: 'extract', schema: INLINE_SCHEMA, revisions: 1 };
const link = { name: 'link', type: 'match', fields: { vendor: { file: './vendors.jsonl', by: { name: 'similar' } } } };
const FILES = {
  'uploads.yaml': { name: 'uploads', models, input: { ocr: false }, steps: [bill] },
  'held.yaml': { name: 'held', models, steps: [bill, link, { name: 'save', type: 'store' }] },
  'vendors.jsonl': { id: 1, name: 'Acme Paper' },
};

export async function open({ folder }: Surroundings): Promise<Target<ApiCase>> {
  mkdirSync(process.env.TERCET_TEST_HOME, { recursive: true, mode: 0o755 });
  for (const [name, value] of Object.entries(FILES)) writeFileSync(join(folder, name), JSON.stringify(value));
  const env = { TEMPORAL_ADDRESS: await temporalAddress(), TERCET_DATABASE_URL: await createDatabase() };
  const options = { env, worker: true, onNotice() {} };
  const service = await Service.load(['uploads.yaml', 'held.yaml'], options);
  const server = await serveService(service, { host: '127.0.0.1', port: 0, onRequest() {} });
  await service.start(options);
  const token = await service.tokens.create('fuzz', { role: 'admin' });
  // The server tells no caller what went wrong, but prints it on request.
  let unforeseen: unknown;
  process.env.TERCET_DEBUG = '1';
  console.error = (error) => (unforeseen = error);

  async function send(method: string, path: string, body?: string, type?: string) {
    const headers = { authorization: `Bearer ${token}`, ...(type && { 'content-type': type }) };
    const response = await fetch(`${server.url}/${path}`, { method, headers, body, redirect: 'manual' });
    return { status: response.status, text: await response.text() };
  }
  const get = async (path: string) => JSON.parse((await send('GET', path)).text);
  await send('PUT', 'v1/pipelines/uploads/documents/a?wait=60s', 'Total: 12');

  let handedIn = 0;
  /** What the placeholders of a case stand for: a document that waits, whatever earlier cases have decided. */
  async function findWaiting(): Promise<Record<string, string>> {
    // A remembered pick lets the other documents through, and may do so at any moment after its case.
    const [{ job, position, id }] = await until(async () => {
      const { items } = await get('v1/reviews?pipeline=held');
      if (items.length > 0) return items;
      for (const { id } of (await get('v1/pipelines/held/aliases')).items)
        await send('DELETE', `v1/pipelines/held/aliases/${id}`);
      for (let left = HELD_AT_ONCE; left > 0; left--)
        await send(
          'PUT',
          `v1/pipelines/held/documents/d${handedIn++}${left > 1 ? '' : '?wait=60s'}`,
          `Bill ${handedIn} of Acme`,
        );
    }, 'documents to be held');
    const { version } = await get(`v1/reviews/${job}/${position}`);
    return {
      OTHER: service.intakes.get('uploads').job.id,
      JOB: job,
      POSITION: position,
      DOCUMENT: id,
      '1234567': version,
    };
  }
  let waiting = await findWaiting();
  const filled = (text?: string) => text?.replace(/OTHER|JOB|POSITION|DOCUMENT|1234567/g, (name) => waiting[name]);

  async function importFile(text: string): Promise<Outcome> {
    writeFileSync(join(folder, 'review.jsonl'), text);
    let isRefused = false;
    try {
      for await (const { message } of importDecisions(service.servers, waiting.JOB, 'review.jsonl')) {
        checkWording(message ?? '');
        isRefused ||= message !== undefined;
      }
    } catch (error) {
      return refusal(error, TercetError);
    }
    return isRefused ? 'refused' : 'accepted';
  }

  async function request({ method, path, body, type }: ApiCase): Promise<Outcome> {
    unforeseen = undefined;
    const { status, text } = await send(method, filled(path), filled(body), type);
    const cause = `${unforeseen?.message ?? text}`.slice(0, 200);
    assert(status < 500, `${status}: ${cause}\n${unforeseen?.stack}`);
    if (status >= 400) checkWording(text);
    return status < 400 ? 'accepted' : 'refused';
  }

  return {
    make: caseOf,
    async run(input) {
      try {
        return await (input.method === 'IMPORT' ? importFile(filled(input.body)) : request(input));
      } finally {
        if (input.method !== 'GET' && !input.path.includes('uploads')) waiting = await findWaiting();
      }
    },
    close: () => service.close(() => server.close(), 1000),
  };
}
