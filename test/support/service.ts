import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { afterTest } from './project.ts';
import { until } from './until.ts';

/** Calls the API with a token. Objects go as JSON, and all else as it is. */
export function caller(url, token) {
  return async (method, path, body = undefined, headers = {}) => {
    const response = await fetch(`${url}${path}`, {
      method,
      headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
      body: body?.constructor === Object ? JSON.stringify(body) : body,
      duplex: 'half',
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const isJson = /json/.test(response.headers.get('content-type'));
    return { status: response.status, headers: response.headers, bytes, json: isJson ? JSON.parse(bytes) : undefined };
  };
}

export const tokenFor = async ({ tercet }, name, role, ...flags) =>
  (await tercet('token', 'create', name, '--role', role, ...flags)).stdout.trim();

/** Runs `tercet serve`, and gives the calls of an admin. */
export async function startService(project, ...args) {
  const server = project.start('serve', '--port', '0', ...(args.length > 0 ? args : ['pipeline.yaml']));
  project.token ??= await tokenFor(project, 'root', 'admin');
  await until(() => server.output.stdout.endsWith('\n') || server.child.exitCode !== null, 'the service to start');
  if (!server.output.stdout) throw new Error(server.output.stderr);
  const url = server.output.stdout.trim();
  const api = caller(`${url}/v1`, project.token);
  const documents = `/pipelines/${project.name}/documents`;
  const at = (id) => `${documents}/${encodeURIComponent(id)}`;
  return {
    ...server,
    url,
    api,
    documents,
    at,
    put: (id, body, query = '') => api('PUT', `${at(id)}?${query}`, body),
    resultOf: async (id) => (await api('GET', `${at(id)}?wait=60s`)).json,
    jobs: async () => (await api('GET', '/jobs')).json.items,
  };
}

/** An application's endpoint. It keeps the events that `standardwebhooks` verifies, and answers as `answer` says. */
export async function startEndpoint() {
  const secret = `whsec_${randomBytes(32).toString('base64')}`;
  const endpoint = { secret, url: '', attempts: [], events: [], answer: (_event): unknown => 204, close: () => {} };
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    const event = {
      id: request.headers['webhook-id'],
      path: request.url,
      ...new Webhook(secret).verify(body, request.headers),
    };
    endpoint.attempts.push(event);
    const [status, headers] = [await endpoint.answer(event)].flat();
    if (status < 300) endpoint.events.push(event);
    response.writeHead(status, headers).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  endpoint.url = `http://127.0.0.1:${server.address().port}/hook`;
  afterTest(() => server.close().closeAllConnections());
  return endpoint;
}

/** The pipeline's `notify` for a new endpoint, whose secret the project's commands then have. */
export async function notifying(project, on = undefined) {
  const endpoint = await startEndpoint();
  project.env.HOOK_SECRET = endpoint.secret;
  return Object.assign(endpoint, { notify: [{ url: endpoint.url, secretEnv: 'HOOK_SECRET', on }] });
}

export const told = ({ events }) => events.map(({ type, data }) => `${type} ${data.id ?? data.reason ?? ''}`.trim());
