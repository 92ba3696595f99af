import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { requestFor, useSimulator } from '../fixtures.ts';

export const { signal } = new AbortController();

/** A simulator that answers each call with its own text, and the steps of a batch's life. */
export function useBatches(provider) {
  const world = useSimulator();
  const servers = [];
  let folder: string;

  const batches = Object.assign(world, {
    api: undefined,

    async reopen(settings = {}, context = undefined) {
      const opened = await world.open(provider, settings, context);
      batches.api = opened.provider.batches;
      return opened;
    },

    async write(texts = ['a', 'b', 'c'], more = {}) {
      const submission = { nonce: randomBytes(6).toString('hex'), calls: texts.length, createdAt: new Date() };
      const ids = texts.map((_, index) => `${submission.nonce}-${index}`);
      const lines = texts.map((text, index) => batches.api.line(ids[index], requestFor(text, more)));
      const path = join(folder, submission.nonce);
      await writeFile(path, lines.map(({ text }) => `${text}\n`).join(''));
      return { submission, ids, path, mode: lines[0].mode };
    },

    async prepare(...what) {
      const written = await batches.write(...what);
      const { submission, path } = written;
      // As it comes back from the database.
      const prepared = JSON.parse(JSON.stringify(await batches.api.prepare(submission, path, signal)));
      const create = (limit = signal) => batches.api.create(submission, prepared, path, limit);
      return { ...written, prepared, create, find: () => batches.api.find(submission, prepared, signal) };
    },

    async submit(...what) {
      const prepared = await batches.prepare(...what);
      const id = await prepared.create();
      return { ...prepared, id, batch: world.simulator.batches.find((batch) => batch.id === id) };
    },

    async finished(...what) {
      const submitted = await batches.submit(...what);
      await submitted.batch.finish();
      return submitted;
    },

    async read(id) {
      const lines = [];
      for await (const line of batches.api.results(id, signal)) lines.push(line);
      return lines.sort((a, b) => a.id.localeCompare(b.id));
    },

    /** Each result as its text, or as its action and kind. */
    async outcomes(id) {
      return (await batches.read(id)).map(({ result }) => result.text ?? `${result.action} ${result.kind}`);
    },

    /** Points the adapter at a server of the test's own, for what the simulator never does. */
    async serve(handle) {
      const server = createServer(handle);
      servers.push(server);
      await once(server.listen(0, '127.0.0.1'), 'listening');
      await batches.reopen({ baseUrl: `http://127.0.0.1:${server.address().port}` });
      return server;
    },
  });

  beforeAll(async () => {
    folder = await mkdtemp(join(tmpdir(), 'tercet-batches-'));
  });
  beforeEach(async () => {
    world.simulator.reply = ({ user }) => ({ text: user });
    await batches.reopen();
  });
  afterEach(() => {
    for (const server of servers.splice(0)) server.close().closeAllConnections();
  });
  afterAll(() => rm(folder, { recursive: true }));
  return batches;
}

export const sending =
  (status, body, headers = {}) =>
  (_request, response) => {
    const isText = typeof body === 'string';
    response.writeHead(status, { 'content-type': isText ? 'text/html' : 'application/json', ...headers });
    response.end(isText ? body : JSON.stringify(body));
  };
