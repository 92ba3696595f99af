import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../shared/errors.ts';

/** Pids are reused, so a process is known by its pid and the moment it started. */
export interface ProcessId {
  pid: number;
  started: string;
}

export function identify(pid: number): ProcessId | undefined {
  const started = process.platform === 'linux' ? startFromProc(pid) : startFromPs(pid);
  return started ? { pid, started } : undefined;
}

export function isRunning(id: ProcessId | undefined): id is ProcessId {
  return id?.started !== undefined && identify(id.pid)?.started === id.started;
}

/** Asks a process to end, kills it after `graceMs`, and waits until it is gone. Resolves to whether it ran. */
export async function endProcess(id: ProcessId | undefined, graceMs = 8000): Promise<boolean> {
  if (!isRunning(id)) return false;
  signal(id, 'SIGINT'); // For PostgreSQL, the shutdown that does not wait for clients to leave.
  const deadline = Date.now() + graceMs;
  while (isRunning(id)) {
    if (Date.now() > deadline) signal(id, 'SIGKILL');
    await sleep(20);
  }
  return true;
}

function signal({ pid }: ProcessId, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch (error) {
    if (codeOf(error) !== 'ESRCH') throw error;
  }
}

function startFromProc(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const [state, ...fields] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
    const ticksSinceBoot = fields[18];
    return state === 'Z' ? undefined : `${boot}/${ticksSinceBoot}`;
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ESRCH') return undefined;
    throw error;
  }
}

function startFromPs(pid: number): string | undefined {
  const options = { encoding: 'utf8', env: { LC_ALL: 'C', TZ: 'UTC' } } as const;
  const { stdout } = spawnSync('/bin/ps', ['-o', 'state=', '-o', 'lstart=', '-p', String(pid)], options);
  const [state, ...start] = stdout.trim().split(/\s+/);
  return state?.startsWith('Z') ? undefined : start.join(' ');
}
