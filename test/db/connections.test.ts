import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { TLSSocket } from 'node:tls';
import { Connections } from '../../db/connections.ts';
import { databaseFaultOf } from '../../shared/jobs/database-faults.ts';
import { invoice, invoiceProject } from '../support/invoices.ts';
import { afterTest, folderWith } from '../support/project.ts';
import { createDatabase } from '../support/servers.ts';
import { certify } from '../support/tls-gateway.ts';
import { until } from '../support/until.ts';

const PGBOUNCER = '/usr/sbin/pgbouncer';

function connectTo(url) {
  const connections = new Connections(url);
  afterTest(() => connections.close().catch(() => {}));
  return connections.connect('URL');
}

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => void server.close());
  return server.address().port;
}

test('sslmode means what it does in psql, and a certificate that is refused has a remedy', async () => {
  const url = new URL(await createDatabase());
  const [{ key, cert }, { port }] = [certify(folderWith().folder, 'localhost'), url];
  const secure = createServer((socket) =>
    socket.once('data', () => {
      socket.write('S');
      const inner = new TLSSocket(socket, { isServer: true, key: readFileSync(key), cert: readFileSync(cert) }).on(
        'error',
        () => {},
      );
      inner.pipe(connect(Number(port), '127.0.0.1').on('error', () => {})).pipe(inner);
    }),
  );
  url.host = `localhost:${await listening(secure)}`;
  for (const mode of ['require', 'no-verify']) await connectTo(`${url}?sslmode=${mode}`);
  await connectTo(`${url}?sslmode=verify-full&sslrootcert=${cert}`);
  await expect(connectTo(`${url}?sslmode=verify-full`)).rejects.toThrow('Name its authority with sslrootcert');
});

test("an old server and a pool too small are refused, and a pooler's lack of room is waited out", async () => {
  const url = await createDatabase();
  const database = await connectTo(url);
  const full = await database
    .query(`DO $$ BEGIN RAISE 'Max client connections reached' USING ERRCODE = 'XX000'; END $$`)
    .catch((error) => error);
  expect(databaseFaultOf(full)).toMatchObject({ kind: 'database-busy', waits: true });
  await expect(connectTo(`${url}?pool_size=1`)).rejects.toThrow('pool_size in URL must be a whole number from 2');
  await database.query(`CREATE FUNCTION current_setting(text) RETURNS text LANGUAGE sql AS $$ SELECT '130022' $$`);
  await expect(connectTo(`${url}?options=-c%20search_path%3Dpublic,pg_catalog`)).rejects.toThrow(
    'leads to PostgreSQL 13, and tercet needs 14',
  );
});

test("the server keeps a named statement's plan", async () => {
  const database = await connectTo(await createDatabase());
  for (const number of [1, 2])
    expect(await database.query('SELECT $1::integer AS number', [number], 'echo')).toEqual([{ number }]);
  expect(await database.query('SELECT name FROM pg_prepared_statements')).toEqual([{ name: 'echo' }]);
});

(existsSync(PGBOUNCER) ? test : test.skip).each([
  ['a small pool', '?pool_size=3', 100],
  ['too few clients for its pool', '', 6],
])('a job runs through PgBouncer in transaction mode, with %s', async (_, query, clients) => {
  const { env, run, sql } = await invoiceProject(40);
  const url = new URL(env.TERCET_DATABASE_URL);
  const spare = createServer();
  const port = await listening(spare);
  spare.close();
  const { folder, write } = folderWith({ users: `"${url.username}" "${url.password}"\n` });
  const settings = {
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: '',
    auth_type: 'plain',
    auth_file: `${folder}/users`,
    pool_mode: 'transaction',
    default_pool_size: 4,
    max_client_conn: clients,
  };
  const file = write(
    'pgbouncer.ini',
    `[databases]\n* = host=127.0.0.1 port=${url.port}\n[pgbouncer]\n${Object.entries(settings)
      .map((one) => one.join(' = '))
      .join('\n')}\n`,
  );
  chmodSync(folder, 0o755);
  const bouncer = spawn(PGBOUNCER, [...(process.getuid() === 0 ? ['-u', 'nobody'] : []), file]);
  afterTest(() => bouncer.kill('SIGKILL'));
  let log = '';
  bouncer.stderr.on('data', (text) => (log += text));
  await until(() => log.includes('process up'), 'PgBouncer');
  url.port = String(port);
  env.TERCET_DATABASE_URL = url.href + query;

  const { lines, status } = await run();

  expect([status, lines.map(({ data }) => data)]).toEqual([
    0,
    Array.from({ length: 40 }, (_, number) => invoice(number)),
  ]);
  expect(await sql('SELECT count(*)::integer FROM invoice')).toEqual([{ count: 40 }]);
  expect(log.includes('no more connections')).toBe(query === '');
});
