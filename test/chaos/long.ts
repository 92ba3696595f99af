// npm run chaos -- service [--faults 1000] [--seed 1] [--mode live --mode batch] [--only PATTERN] [--disk FOLDER] [--log FILE]
// npm run chaos -- pile [--documents 2000] [--faults 36] [--seed 1] [--mode live --mode batch] [--panel google,azure,bedrock]
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { promisesFor, runChaos } from './pile/run.ts';
import { PROMISES, runServiceChaos } from './service/run.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    documents: { type: 'string', default: '2000' },
    faults: { type: 'string' },
    seed: { type: 'string', default: '1' },
    panel: { type: 'string' },
    mode: { type: 'string', multiple: true, default: ['live', 'batch'] },
    only: { type: 'string' },
    disk: { type: 'string' },
    log: { type: 'string' },
  },
});
const { mode: modes, only, disk, log } = values;
const [documents, seed] = [values.documents, values.seed].map(Number);

// So that the processes under test end too.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

function judge(facts, promises) {
  const broken = Object.keys(promises).filter((name) => !isDeepStrictEqual(facts[name], promises[name]));
  console.log({ ...facts, broken });
  if (broken.length > 0) process.exitCode = 1;
}

if (positionals.includes('service')) {
  const faults = Number(values.faults ?? 1000);
  for (const mode of modes)
    judge({ mode, ...(await runServiceChaos({ faults, seed, only, batch: mode === 'batch', disk, log })) }, PROMISES);
} else {
  const [faults, panel] = [Number(values.faults ?? 36), values.panel?.split(',')];
  for await (const facts of runChaos({ documents, faults, seed, modes, panel }))
    judge({ ...facts, faults: facts.faults.length }, promisesFor(facts));
}
