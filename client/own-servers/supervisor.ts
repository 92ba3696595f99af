// The detached process that owns a home's servers. It works in the home and names its files by relative paths, so
// that when the home is deleted and made again, it cannot touch those of its successor.
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { readState, updateState } from './home.ts';
import { withLock } from './lock.ts';
import { postgres } from './postgres.ts';
import { identify } from './processes.ts';
import { dial, type LeaseRequest, receive, SOCKET_FILE, send } from './protocol.ts';
import { type LeaseHolder, SupervisedServer } from './supervised-server.ts';
import { temporal } from './temporal.ts';

const FIRST_REQUEST_SECONDS = 30;

const home = process.cwd();
const servers = { temporal: new SupervisedServer(temporal), postgres: new SupervisedServer(postgres) };
const leases = new Set<Socket>();
const waiting = new Set<Socket>();
let idleTimer: NodeJS.Timeout | undefined;
let stopping = false;

/** Whoever listens on the socket is the supervisor. The lock only guards the replacing of a dead one's socket. */
function becomeSupervisor(): Promise<boolean> {
  return withLock('supervisor', async () => {
    const running = await dial('.');
    running?.destroy();
    if (running) return false;
    rmSync(SOCKET_FILE, { force: true });
    updateState('.', { supervisor: identify(process.pid) });
    stopAfter(FIRST_REQUEST_SECONDS);
    await once(createServer(acceptClient).listen(SOCKET_FILE), 'listening');
    return true;
  });
}

function acceptClient(socket: Socket): void {
  waiting.add(socket);
  socket.on('close', () => waiting.delete(socket));
  // A client that comes during the shutdown waits for its end, and then starts a new supervisor.
  receive<LeaseRequest>(socket, (request) => {
    // PostgreSQL holds on to the path that it started in, so a home that has moved needs new servers.
    if (!homeIsOurs()) void stop();
    if (!stopping) void lease(socket, request);
  });
}

async function lease(socket: Socket, request: LeaseRequest): Promise<void> {
  clearTimeout(idleTimer);
  leases.add(socket);
  const closed = new Promise((resolve) => socket.on('close', resolve));
  const holder: LeaseHolder = {
    notify: (message) => send(socket, { type: 'notice', message }),
    disconnect: () => socket.destroy(),
  };
  const holds = request.need.map((name) => servers[name].hold(holder, request));
  try {
    send(socket, { type: 'granted', addresses: Object.assign({}, ...(await Promise.all(holds))) });
  } catch (error) {
    console.error(error);
    const unforeseen = `The servers in ${home} did not start: ${messageOf(error)}.`;
    send(socket, { type: 'ended', message: error instanceof TercetError ? error.message : unforeseen });
  }
  waiting.delete(socket);

  await Promise.allSettled([closed, ...holds]);
  for (const name of request.need) servers[name].release(holder);
  leases.delete(socket);
  if (leases.size === 0) stopAfter(request.idleSeconds);
}

function stopAfter(seconds: number): void {
  idleTimer = setTimeout(stop, seconds * 1000);
}

async function stop(): Promise<void> {
  if (stopping) return;
  stopping = true;
  for (const socket of leases) send(socket, { type: 'ended', message: `The servers in ${home} were stopped.` });
  await Promise.allSettled(Object.values(servers).map((server) => server.stop()));
  rmSync(SOCKET_FILE, { force: true });
  process.exit();
}

function homeIsOurs(): boolean {
  return existsSync(join(home, SOCKET_FILE)) && readState(home).supervisor?.pid === process.pid;
}

process.umask(0o077);
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, stop);
if (await becomeSupervisor()) {
  setInterval(() => {
    for (const socket of waiting) send(socket, { type: 'wait' });
    if (!homeIsOurs()) void stop();
  }, 1000);
}
