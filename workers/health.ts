import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../db/database.ts';
import { cannotServe, type ListenAddress } from './listen-address.ts';

/** What a process needs in order to work. A check passes by resolving to anything but false or the words of a reason. */
export type Checks = Partial<Record<keyof typeof REASONS, () => Promise<unknown>>>;

/** Each check's outcome, and if one has failed, why. */
export type Readiness = Partial<Record<keyof Checks, boolean>> & { reason?: string };

/** Anyone may ask, so they quote no error and no address. */
const REASONS = {
  working: 'It is starting or stopping.',
  postgres: 'PostgreSQL does not answer.',
  temporal: 'Temporal does not answer.',
  originals: 'The object store does not answer.',
};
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
    response.writeHead(found.reason ? 503 : 200, { 'content-type': 'application/json' });
    response.end(JSON.stringify(found));
  });
  try {
    await once(server.listen(address), 'listening');
  } catch (error) {
    throw cannotServe('health', address, error);
  }
  return () => server.close().closeAllConnections();
}

export async function runChecks(checks: Checks): Promise<Readiness> {
  const late = sleep(CHECK_TIMEOUT_MS, false, { ref: false });
  const found = await Promise.all(
    Object.entries(checks).map(async ([name, check]) => {
      const outcome = await Promise.race([check(), late]).catch(() => false);
      return {
        name,
        reason: outcome === false ? REASONS[name as keyof Checks] : typeof outcome === 'string' && outcome,
      };
    }),
  );
  const reason = found.flatMap((one) => one.reason || []).join(' ');
  return { ...Object.fromEntries(found.map((one) => [one.name, !one.reason])), ...(reason && { reason }) };
}

/** For where a process keeps its documents. */
export function storageChecks(database: Database): Checks {
  const { objects } = database;
  async function postgres(): Promise<unknown> {
    if (await database.isReadOnly()) return 'PostgreSQL is read-only.';
    return database.obstacle ? `PostgreSQL refuses work (${database.obstacle.kind}).` : true;
  }
  return { postgres, ...(objects && { originals: () => objects.answers() }) };
}
