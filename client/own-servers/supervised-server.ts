import { setTimeout as sleep } from 'node:timers/promises';
import { takingTurns } from '../../shared/async/turns.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { Child, type Command } from './child.ts';
import { readState, updateState } from './home.ts';
import { choosePort } from './ports.ts';
import { endProcess } from './processes.ts';
import type { Addresses, LeaseRequest, PortName, Ports, ServerName } from './protocol.ts';

/** What differs between the servers. Paths are relative to the home, which is the supervisor's working folder. */
export interface ServerKind {
  name: ServerName;
  title: string;
  prepare(port: (name: PortName) => Promise<number>, request: LeaseRequest): Promise<Launch>;
}

interface Launch {
  command: Command;
  addresses: Addresses;
  isReady(output: string): boolean;
  onReady?(): void;
}

export interface LeaseHolder {
  notify(message: string): void;
  /** Makes the client ask again, and so learn the new addresses. */
  disconnect(): void;
}

const START_TIMEOUT_MS = 60_000;
const RETRY_WINDOW_MS = 5000;
/** Another program took a port after it was chosen, or the children of a killed PostgreSQL are still leaving. */
const TRANSIENT_FAULT = /address already in use|pre-existing shared memory block/i;

/** Starts one server on demand, and keeps it running at the same address while anyone holds it. */
export class SupervisedServer {
  private readonly holders = new Set<LeaseHolder>();
  private child: Child | undefined;
  private addresses: Addresses = {};
  private ports: Ports = {};
  private stopped = false;
  private readonly inTurn = takingTurns();

  constructor(private readonly kind: ServerKind) {}

  hold(holder: LeaseHolder, request: LeaseRequest): Promise<Addresses> {
    return this.inTurn(async () => {
      await this.giveWayTo(request.ports);
      await this.ensureRunning(request);
      this.holders.add(holder);
      return this.addresses;
    });
  }

  release(holder: LeaseHolder): void {
    this.holders.delete(holder);
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.endChild();
  }

  private get running(): boolean {
    return this.child !== undefined && !this.child.outcome;
  }

  /** Without a child of our own, the one on record is an orphan of a killed supervisor. */
  private async endChild(): Promise<void> {
    await endProcess(this.child?.id ?? readState('.')[this.kind.name]);
    await this.child?.exited;
  }

  /** A server that runs on other ports than those asked for makes way, unless it is in use. */
  private async giveWayTo(asked: Ports): Promise<void> {
    const clash = Object.entries(this.ports).find(([name, port]) => (asked[name as PortName] ?? port) !== port);
    if (!clash || !this.running) return;
    if (this.holders.size === 0) return this.endChild();
    throw new TercetError(
      'server',
      `Another command is using ${this.kind.title} on port ${clash[1]}: ask for no port, or run \`tercet stop\` first.`,
    );
  }

  private async ensureRunning(request: LeaseRequest): Promise<void> {
    const retryUntil = Date.now() + RETRY_WINDOW_MS;
    while (!this.running) {
      await this.endChild();
      const failed = await this.start(request);
      if (!failed) return;
      if (Date.now() > retryUntil || !TRANSIENT_FAULT.test(failed.output())) {
        throw new TercetError('server', `${this.kind.title} did not start: ${failed.failure()}.`);
      }
      await sleep(200);
    }
  }

  /** Resolves to the child if it failed to get ready. */
  private async start(request: LeaseRequest): Promise<Child | undefined> {
    const { name, title } = this.kind;
    const ports: Ports = {};
    const launch = await this.kind.prepare(async (port) => {
      const purpose = port === 'ui' ? `${title}'s web page` : title;
      ports[port] = await choosePort(purpose, request.ports[port], readState('.').ports?.[port]);
      return ports[port];
    }, request);
    if (this.stopped) throw new TercetError('server', `${title} was stopped while it started.`);

    const child = new Child(launch.command, `${name}.log`).tether();
    this.child = child;
    try {
      updateState('.', { [name]: child.id, ports });
      if (!(await becomesReady(child, launch))) {
        await this.endChild();
        return child;
      }
      launch.onReady?.();
    } catch (error) {
      await this.endChild();
      throw error;
    }

    if (ports[name] !== this.ports[name]) for (const holder of this.holders) holder.disconnect();
    this.ports = ports;
    this.addresses = launch.addresses;
    void child.exited.then(() => this.revive({ ...request, ports: {} }));
    return undefined;
  }

  private async revive(request: LeaseRequest): Promise<void> {
    const wanted = (): boolean => this.holders.size > 0 && !this.stopped;
    if (wanted()) this.announce(`${this.kind.title} ended unexpectedly and is being restarted.`);
    for (let failures = 0; wanted(); failures++) {
      try {
        return await this.inTurn(() => this.ensureRunning(request));
      } catch (error) {
        if (failures === 0) this.announce(messageOf(error));
        await sleep(2000);
      }
    }
  }

  private announce(message: string): void {
    for (const holder of this.holders) holder.notify(message);
  }
}

async function becomesReady(child: Child, launch: Launch): Promise<boolean> {
  const deadline = Date.now() + START_TIMEOUT_MS;
  while (!child.outcome && Date.now() < deadline) {
    if (launch.isReady(child.output())) return true;
    await sleep(20);
  }
  return false;
}
