import { once } from 'node:events';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { codeOf } from '../../shared/errors.ts';

export type ServerName = 'temporal' | 'postgres';
export type PortName = ServerName | 'ui';
export type Ports = Partial<Record<PortName, number>>;

export interface Addresses {
  temporalAddress?: string;
  uiUrl?: string;
  databaseUrl?: string;
}

/** A client's only message. Its lease is the open connection, which the system closes however the client dies. */
export interface LeaseRequest {
  need: ServerName[];
  ports: Ports;
  idleSeconds: number;
  temporalProgram?: string;
  /** A folder with the user's own `postgres` and `initdb`. */
  postgresFolder?: string;
}

export type Reply =
  { type: 'wait' } | { type: 'granted'; addresses: Addresses } | { type: 'notice' | 'ended'; message: string };

export const SOCKET_FILE = 'supervisor.sock';
const MAX_SOCKET_PATH_BYTES = 100;

export function send(socket: Socket, message: LeaseRequest | Reply): void {
  if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
}

export function receive<Message extends LeaseRequest | Reply>(
  socket: Socket,
  handle: (message: Message) => void,
): void {
  const hangUp = (): void => void socket.destroy();
  const lines = createInterface({ input: socket.on('error', hangUp) }).on('error', hangUp);
  lines.on('line', (line) => {
    let message: Message;
    try {
      message = JSON.parse(line);
    } catch {
      return hangUp(); // The sender died in mid-line.
    }
    handle(message);
  });
}

/** Connects to the supervisor of a home, if one listens. */
export async function dial(home: string): Promise<Socket | undefined> {
  const path = join(home, SOCKET_FILE);
  if (Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES) return connectTo(path);

  // The system limits the length of a socket's path, so a deep home is reached through a short link.
  const folder = mkdtempSync(join(tmpdir(), 'tercet-'));
  try {
    symlinkSync(path, join(folder, 's'));
    return await connectTo(join(folder, 's'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function connectTo(path: string): Promise<Socket | undefined> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return socket;
  } catch (error) {
    if (['ENOENT', 'ECONNREFUSED', 'ECONNRESET', 'ENOTSOCK'].includes(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}
