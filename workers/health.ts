import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { cannotServe, type ListenAddress } from './listen-address.ts';

/** What a worker needs in order to work, by name. A check passes by resolving to anything but false. */
export type Checks = Record<string, () => Promise<unknown>>;

const CHECK_TIMEOUT_MS = 2000;

/**
 * `/livez` answers while the process does, since a restart would not mend a server that is down. `/readyz` answers 200
 * when all checks pass. Gives the function that stops it.
 */
export async function serveHealth(address: ListenAddress, checks: Checks): Promise<() => void> {
  const server = createServer(async (request, response) => {
    const path = request.url?.split('?')[0];
    if (path !== '/livez' && path !== '/readyz') return void response.writeHead(404).end();
    const found = path === '/readyz' ? await runChecks(checks) : {};
    response.writeHead(Object.values(found).includes(false) ? 503 : 200, { 'content-type': 'application/json' });
    response.end(JSON.stringify(found));
  });
  try {
    await once(server.listen(address), 'listening');
  } catch (error) {
    throw cannotServe('health', address, error);
  }
  return () => server.close().closeAllConnections();
}

async function runChecks(checks: Checks): Promise<Record<string, boolean>> {
  const late = sleep(CHECK_TIMEOUT_MS, false, { ref: false });
  const found = Object.entries(checks).map(async ([name, check]) => {
    return [name, (await Promise.race([check(), late]).catch(() => false)) !== false];
  });
  return Object.fromEntries(await Promise.all(found));
}
