import { setTimeout as sleep } from 'node:timers/promises';
import { Connections } from '../../db/connections.ts';
import { isOutage } from '../../db/outage.ts';
import { startLink } from '../support/link.ts';
import { createDatabase } from '../support/servers.ts';

/** Gives `work` a database through a link that can go silent, and the same one directly. */
async function linked(work) {
  const url = new URL(await createDatabase());
  const [direct, link] = [await new Connections(url.href).connect('URL'), await startLink(Number(url.port))];
  url.port = link.port;
  const database = await new Connections(url.href).connect('URL');
  try {
    await work({ database, direct, link });
  } finally {
    await Promise.all([database.close(), direct.close()]);
    link.close();
  }
}

test.concurrent('a transaction whose connection goes silent fails as an outage, and frees its locks', () =>
  linked(async ({ database, direct, link }) => {
    const error = await database
      .transaction(async (sql) => {
        await sql.query('SELECT pg_advisory_xact_lock(1)');
        link.silence();
        await sql.query('SELECT 1');
      })
      .catch((thrown) => thrown);

    expect([error.message, isOutage(error)]).toEqual(['The connection to PostgreSQL has gone silent', true]);
    await direct.transaction((sql) => sql.query(`SET LOCAL lock_timeout = '10s'; SELECT pg_advisory_xact_lock(1)`));
    expect(await database.query('SELECT 2 AS two')).toEqual([{ two: 2 }]);
    link.silence(); // It closes all the same.
  }));

test.concurrent('a slow statement is left to finish', () =>
  linked(async ({ database }) => {
    expect(await database.query('SELECT 1 AS one FROM pg_sleep(12)')).toEqual([{ one: 1 }]);
  }));

test.concurrent("a transaction is given up only when its process has stopped, and not for the work's own pauses", () =>
  linked(async ({ database }) => {
    const limit = await database.transaction(async (sql) => {
      const [shown] = await sql.query('SHOW idle_in_transaction_session_timeout');
      await sql.query(`SET LOCAL idle_in_transaction_session_timeout = '9s'`);
      await sleep(12_000);
      return Object.values(shown);
    });
    expect(limit).toEqual(['30s']);

    const ended = database.transaction(async (sql) => {
      await sql.query(`SET LOCAL idle_in_transaction_session_timeout = 1`);
      for (;;) await sleep(20).then(() => sql.query('SELECT'));
    });
    expect(isOutage(await ended.catch((error) => error))).toBe(true);
  }));
