import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { Child } from './child.ts';
import { type Addresses, dial, type LeaseRequest, type Reply, receive, send } from './protocol.ts';

export interface ServerLease extends Addresses {
  /** Resolves when the lease is over: released, or the servers were stopped or lost. */
  ended: Promise<void>;
  release(): Promise<void>;
}

type Notify = (message: string) => void;

interface GrantedLease {
  socket: Socket;
  addresses: Addresses;
  /** Resolves when the connection closes, to the supervisor's reason if it gave one. */
  closed: Promise<string | undefined>;
}

/** A supervisor at work says so every second. */
const SILENCE_MS = 20_000;
const MAX_SUPERVISORS = 5;

/** Holds the servers, without keeping this process alive, and replaces a supervisor that dies meanwhile. */
export async function openLease(home: string, request: LeaseRequest, notify: Notify): Promise<ServerLease> {
  let grant = await obtainLease(home, request, notify);
  let released = false;
  const { addresses } = grant;

  async function keep(): Promise<void> {
    for (;;) {
      const reason = await grant.closed;
      if (released) return;
      if (reason) return notify(reason);
      grant = await obtainLease(home, { ...request, ports: {} }, notify);
      if (released) return;
      const { temporalAddress, databaseUrl } = grant.addresses;
      if (temporalAddress !== addresses.temporalAddress || databaseUrl !== addresses.databaseUrl) {
        return notify('A server had to restart on another port, since its own was taken: run this command again.');
      }
    }
  }

  const ended = keep()
    .catch((error) => notify(messageOf(error)))
    .finally(() => grant.socket.destroy());
  const release = (): Promise<void> => {
    released = true;
    grant.socket.destroy();
    return ended;
  };
  return { ...addresses, ended, release };
}

async function obtainLease(home: string, request: LeaseRequest, notify: Notify): Promise<GrantedLease> {
  let started: Child | undefined;
  for (let tries = 0; tries < MAX_SUPERVISORS; tries++) {
    let socket = await dial(home);
    if (!socket) {
      started = startSupervisor(home);
      socket = await dialWhenUp(home, started);
    }
    const grant = socket && (await ask(socket, request, notify));
    if (grant) return grant;
  }
  const cause = started?.failure() ?? 'it hangs up';
  throw new TercetError('server', `The servers' supervisor did not start: ${cause}.`);
}

function startSupervisor(home: string): Child {
  const script = createRequire(import.meta.url).resolve('#supervisor');
  // It outlives this command, so it gets none of its keys, debugger flags or settings for other servers.
  const { PATH, HOME, TMPDIR, LD_LIBRARY_PATH } = process.env;
  const env = { PATH, HOME, TMPDIR, LD_LIBRARY_PATH };
  return new Child({ program: process.execPath, args: [script], cwd: home, env }, join(home, 'supervisor.log'));
}

/** Of several supervisors started together, all but one give way. */
async function dialWhenUp(home: string, supervisor: Child): Promise<Socket | undefined> {
  const deadline = Date.now() + SILENCE_MS;
  for (;;) {
    await sleep(15);
    const socket = await dial(home);
    if (socket || supervisor.outcome) return socket;
    if (Date.now() > deadline) throw unanswered();
  }
}

/** Resolves to nothing if the supervisor goes away without an answer. */
function ask(socket: Socket, request: LeaseRequest, notify: Notify): Promise<GrantedLease | undefined> {
  return new Promise((resolve, reject) => {
    let reason: string | undefined;
    const closed = new Promise<string | undefined>((done) => socket.on('close', () => done(reason)));
    void closed.then(() => (reason ? reject(new TercetError('server', reason)) : resolve(undefined)));
    socket.setTimeout(SILENCE_MS, () => {
      reject(unanswered());
      socket.destroy();
    });
    receive<Reply>(socket, (reply) => {
      if (reply.type === 'notice') notify(reply.message);
      if (reply.type === 'granted')
        resolve({ socket: socket.setTimeout(0).unref(), addresses: reply.addresses, closed });
      if (reply.type === 'ended') {
        reason ??= reply.message;
        socket.destroy();
      }
    });
    send(socket, request);
  });
}

function unanswered(): TercetError {
  return new TercetError('server', "The servers' supervisor does not answer: run `tercet stop` and try again.");
}
