import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { stopServers } from '../../client/own-servers/acquire.ts';
import { readLines } from '../../providers/batches/lines.ts';
import { environmentWith, ROOT } from '../support/programs.ts';
import type { Surroundings } from './target.ts';

export const CAPS = { cpuSeconds: 10, heapMb: 1024, residentMb: 2000 };
/** Of each kind of finding, so many cases are kept. */
const MOST_KEPT = 40;
/** A child hands in what it has found when it ends. */
const CHILD_CPU_SECONDS = 1800;

export interface Run {
  name: string;
  seed: number;
  /** Of processor time, so that a busy machine does not shorten the run. */
  minutes?: number;
  /** The numbers of the cases, without `end`. */
  first?: number;
  end?: number;
  /** Files of findings, whose cases are run in place of new ones. */
  replay?: string[];
  caps?: typeof CAPS;
  seeds?: string;
  /** The folder for the cases of findings. */
  out?: string;
}

export type Orders = Run & Surroundings & Required<Pick<Run, 'first' | 'end' | 'caps'>> & { cpuSeconds: number };

export interface Progress {
  number: number;
  accepted: number;
  refused: number;
  cpuSeconds: number;
  /** Of the case under way. */
  input?: unknown;
}

const Finding = z.object({ number: z.number(), fault: z.string(), input: z.unknown() });

/** Runs a target's cases in a child, and goes on in a new one after a case that took it down. */
export async function fuzz(run: Run) {
  const { name, seed, minutes = 1e6, first = 0, end = run.replay?.length ?? 2 ** 30, caps = CAPS, out } = run;
  const started = Date.now();
  const folder = mkdtempSync(join(tmpdir(), 'tercet-fuzz-'));
  const totals = { accepted: 0, refused: 0, cpuSeconds: 0 };
  const findings: Record<string, number[]> = {};

  function record(finding: z.output<typeof Finding>): void {
    const kind = kindOf(finding.fault);
    findings[kind] ??= [];
    if (findings[kind].push(finding.number) > MOST_KEPT || !out) return;
    mkdirSync(out, { recursive: true });
    writeFileSync(join(out, `${name}-${seed}-${finding.number}.json`), JSON.stringify({ kind, ...finding }));
  }

  let next = first;
  try {
    while (next < end && totals.cpuSeconds < minutes * 60) {
      const cpuSeconds = Math.min(minutes * 60 - totals.cpuSeconds, CHILD_CPU_SECONDS);
      const { progress, death } = await runChild({ ...run, first: next, end, cpuSeconds, caps, folder });
      for await (const thrown of readLines(createReadStream(join(folder, 'thrown.jsonl')), Finding, Infinity))
        record(thrown);
      for (const key of Object.keys(totals)) totals[key] += progress[key];
      const hasDiedOfCase = progress.input !== undefined;
      if (hasDiedOfCase) record({ number: progress.number, fault: death, input: progress.input });
      if (death.includes('CPU time')) totals.cpuSeconds += caps.cpuSeconds;
      next = progress.number + Number(hasDiedOfCase);
    }
  } finally {
    if (existsSync(join(folder, 'home'))) await stopServers(join(folder, 'home'));
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
  const { accepted, refused, cpuSeconds } = totals;
  const [clockMinutes, cpuMinutes] = [(Date.now() - started) / 1000, cpuSeconds].map((s) => Math.round(s / 6) / 10);
  return { name, seed, caps, clockMinutes, cpuMinutes, cases: next - first, accepted, refused, findings };
}

/** @param tries since a busy machine can starve a child past a server's timeout. */
async function runChild(orders: Orders, tries = 5): Promise<{ progress: Progress; death: string }> {
  const { folder, caps } = orders;
  for (const file of ['progress.json', 'thrown.jsonl']) writeFileSync(join(folder, file), '');
  const flags = [`--max-old-space-size=${caps.heapMb}`, '--import', join(ROOT, 'test/fuzz/hooks.js')];
  const child = spawn(process.execPath, [...flags, join(ROOT, 'test/fuzz/child.ts'), JSON.stringify(orders)], {
    cwd: folder,
    env: environmentWith({ TERCET_TEST_HOME: join(folder, 'home') }),
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let errors = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (errors = (errors + text).slice(-20_000)));
  const [status, signal] = await once(child, 'close');
  const progress = readFileSync(join(folder, 'progress.json'), 'utf8');
  if (!progress && tries > 1) return runChild(orders, tries - 1);
  if (!progress) throw new Error(`The target ${orders.name} did not start.\n${errors}`);
  const cause = /FATAL ERROR: .*?(heap out of memory|over the cap.*|waits without end)/.exec(errors)?.[1];
  return { progress: JSON.parse(progress), death: cause ?? `crash (${signal ?? status})\n${errors.slice(-3000)}` };
}

/** The start of the message without what varies, and the first function of tercet's in the stack. */
function kindOf(fault: string): string {
  const message = fault.split('\n')[0].replace(/\d+/g, 'N').replace(/'.*'/, "'…'").slice(0, 90);
  const place = /(?<!node_modules.*)\/dist\/([\w/-]+)\.js/.exec(fault)?.[1];
  return place ? `${message} in ${place}` : message;
}
