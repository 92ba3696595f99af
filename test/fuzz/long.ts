// npm run fuzz -- [replies documents pipelines api] [--minutes 60] [--seed 1] [--case NUMBER] [--out FOLDER] [--replay]
// The minutes are of processor time. The cases of findings are kept in --out, and --replay runs those again.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT } from '../support/programs.ts';
import { fuzz } from './supervise.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    minutes: { type: 'string', default: '60' },
    seed: { type: 'string', default: '1' },
    case: { type: 'string' },
    out: { type: 'string', default: join(tmpdir(), 'tercet-findings') },
    replay: { type: 'boolean' },
  },
});
const out = resolve(values.out);
const seeds = join(out, 'seeds');
const names = positionals.length > 0 ? positionals : ['replies', 'documents', 'pipelines', 'api'];

mkdirSync(out, { recursive: true });
if (names.includes('documents') && !existsSync(seeds)) {
  mkdirSync(seeds);
  const tests = [
    '--config',
    'jest.unit.config.js',
    '--testPathIgnorePatterns',
    '/(ocr|image)/',
    '--',
    'test/documents',
  ];
  spawnSync('npm', ['run', 'jest', '--', ...tests], { cwd: ROOT, env: { ...process.env, TERCET_FUZZ_SEEDS: seeds } });
}

for (const name of names) {
  const kept = readdirSync(out).flatMap((file) => (file.startsWith(`${name}-`) ? join(out, file) : []));
  const only = values.case && { first: Number(values.case), end: Number(values.case) + 1 };
  const cases = values.replay ? { replay: kept } : { ...only, out };
  const report = await fuzz({ name, seed: Number(values.seed), minutes: Number(values.minutes), seeds, ...cases });
  const findings = Object.entries(report.findings).map(([kind, numbers]) => ({
    kind,
    count: numbers.length,
    cases: numbers.slice(0, 5).map((number) => (values.replay ? kept[number] : number)),
  }));
  console.dir({ ...report, acceptedShare: report.accepted / report.cases, findings }, { depth: null });
  if (findings.length > 0) process.exitCode = 1;
}
