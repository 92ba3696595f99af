import { spawn } from 'node:child_process';
import { closeSync, fstatSync, ftruncateSync, openSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf } from '../../shared/errors.ts';
import { identify, type ProcessId } from './processes.ts';

export interface Command {
  program: string;
  args: string[];
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  uid?: number;
  gid?: number;
}

const MAX_LOG_BYTES = 5_000_000;

/** A process in a session of its own, out of reach of the terminal's Ctrl-C, that writes to a log file. */
export class Child {
  readonly id: ProcessId | undefined;
  readonly exited: Promise<void>;
  /** Unset while it runs. */
  outcome: { succeeded: boolean; description: string } | undefined;
  private readonly logStart: number;

  constructor(
    { program, args, ...options }: Command,
    private readonly logFile: string,
  ) {
    const log = openSync(logFile, 'a', 0o600);
    if (fstatSync(log).size > MAX_LOG_BYTES) ftruncateSync(log);
    this.logStart = fstatSync(log).size;
    const child = spawn(program, args, { ...options, detached: true, stdio: ['ignore', log, log] });
    closeSync(log);
    child.unref();
    this.id = child.pid === undefined ? undefined : identify(child.pid);
    this.exited = new Promise((done) => {
      const end = (succeeded: boolean, description: string): void => {
        this.outcome = { succeeded, description };
        done();
      };
      child.on('error', (error) => end(false, messageOf(error)));
      child.on('exit', (code, signal) => end(code === 0, `it ended with ${signal ?? `status ${code}`}`));
    });
  }

  /** Makes the child end with this process, even on SIGKILL: a shell waits for our end of a pipe to close. */
  tether(): this {
    if (!this.id) return this;
    const script = 'read -r _; kill -INT "$0"';
    const watcher = spawn('/bin/sh', ['-c', script, String(this.id.pid)], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    watcher.on('error', console.error);
    void this.exited.then(() => watcher.kill('SIGKILL'));
    return this;
  }

  output(): string {
    return readFileSync(this.logFile).subarray(this.logStart).toString();
  }

  /** Why it failed, in its own words where it left any, and where to read more. */
  failure(): string {
    const lines = this.output().trim().split('\n');
    const complaint = lines.map((line) => /(?:FATAL|PANIC|[Ee]rror): +(.+)/.exec(line)?.[1]).find(Boolean);
    const cause = complaint || lines.at(-1) || this.outcome?.description || 'it wrote nothing';
    return `${cause.slice(0, 300)} (see ${resolve(this.logFile)})`;
  }
}
