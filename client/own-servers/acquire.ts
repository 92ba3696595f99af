import { resolve } from 'node:path';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { prepareHome, readState } from './home.ts';
import { openLease, type ServerLease } from './lease.ts';
import { endProcess, isRunning } from './processes.ts';
import type { Ports, ServerName } from './protocol.ts';
import { temporalProgram } from './temporal-program.ts';

export type { ServerLease, ServerName };

export interface ServerRequest {
  home: string;
  need: ServerName[];
  /** A port left out is the one used before, or any free one. */
  ports?: Ports;
  onNotice?: (message: string) => void;
}

const DEFAULT_IDLE_SECONDS = 30;
const MAX_IDLE_SECONDS = 7 * 24 * 60 * 60;
/** Longer than the supervisor itself gives a server. */
const SUPERVISOR_GRACE_MS = 10_000;

/** Starts whichever of the needed servers is not running, and holds them until release or this process's end. */
export async function acquireServers(request: ServerRequest): Promise<ServerLease> {
  const { need, ports = {}, onNotice = () => {} } = request;
  if (process.platform === 'win32') {
    throw new TercetError(
      'server',
      "tercet's own servers do not run on Windows: use WSL, or set TEMPORAL_ADDRESS and TERCET_DATABASE_URL.",
    );
  }
  checkPorts(ports);
  const idleSeconds = readIdleSeconds();
  return inHome(request.home, async (home) => {
    prepareHome(home);
    const program = need.includes('temporal') ? await temporalProgram(onNotice) : undefined;
    const postgresFolder = process.env.TERCET_POSTGRES_PATH ? resolve(process.env.TERCET_POSTGRES_PATH) : undefined;
    return openLease(home, { need, ports, idleSeconds, temporalProgram: program, postgresFolder }, onNotice);
  });
}

/** Stops a home's servers now, whoever holds them. Resolves to false when none ran. */
export function stopServers(home: string): Promise<boolean> {
  return inHome(home, async (folder) => {
    const { supervisor, temporal, postgres } = readState(folder);
    const ran = isRunning(temporal) || isRunning(postgres);
    await endProcess(supervisor, SUPERVISOR_GRACE_MS);
    await Promise.all([endProcess(temporal), endProcess(postgres)]); // In case they have lost their supervisor.
    return ran;
  });
}

async function inHome<T>(path: string, work: (home: string) => Promise<T>): Promise<T> {
  const home = resolve(path);
  try {
    return await work(home);
  } catch (cause) {
    if (cause instanceof TercetError) throw cause;
    throw new TercetError(
      'server',
      `The servers' folder ${home} cannot be used (${messageOf(cause)}): mend that, or set TERCET_HOME to another folder.`,
      { cause },
    );
  }
}

function checkPorts(ports: Ports): void {
  const asked = Object.values(ports).filter((port) => port !== undefined);
  for (const [index, port] of asked.entries()) {
    if (!Number.isInteger(port) || port < 1 || port > 65_535) {
      throw new TercetError('usage', `A port is a whole number from 1 to 65535, not ${port}.`);
    }
    if (asked.indexOf(port) !== index) {
      throw new TercetError('usage', `Port ${port} is asked for twice: give each server its own.`);
    }
  }
}

function readIdleSeconds(): number {
  const setting = process.env.TERCET_IDLE_SECONDS?.trim();
  const seconds = setting ? Number(setting) : DEFAULT_IDLE_SECONDS;
  if (seconds >= 0 && seconds <= MAX_IDLE_SECONDS) return seconds;
  throw new TercetError(
    'usage',
    `TERCET_IDLE_SECONDS must be a number from 0 to ${MAX_IDLE_SECONDS}, not "${setting}".`,
  );
}
