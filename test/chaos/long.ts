// npm run chaos -- [--documents 2000] [--faults 36] [--seed 1] [--mode live --mode batch] [--panel google,azure,bedrock]
import { parseArgs } from 'node:util';
import { promisesFor, runChaos } from './chaos.ts';

const { values } = parseArgs({
  options: {
    documents: { type: 'string', default: '2000' },
    faults: { type: 'string', default: '36' },
    seed: { type: 'string', default: '1' },
    panel: { type: 'string' },
    mode: { type: 'string', multiple: true, default: ['live', 'batch'] },
  },
});
const [documents, faults, seed] = [values.documents, values.faults, values.seed].map(Number);

for await (const facts of runChaos({ documents, faults, seed, modes: values.mode, panel: values.panel?.split(',') })) {
  const broken = Object.entries(promisesFor(facts)).filter(([name, value]) => facts[name] !== value);
  console.log({ ...facts, faults: facts.faults.length, broken: broken.map(([name]) => name) });
  if (broken.length > 0) process.exitCode = 1;
}
