// The simulator in a process of its own. Takes the mean latency in milliseconds, and prints its URL.
import { startSimulator } from '../simulator/simulator.ts';
import { readStatement } from '../support/statement.ts';
import { recordOf } from './workload.ts';

const mean = Number(process.argv[2]);
let calls = 0;
const simulator = await startSimulator({
  keepCalls: false,
  reply: ({ user }) => ({
    json: user.includes('INV-') ? recordOf(Number(/INV-(\d+)/.exec(user)[1])) : readStatement(user),
  }),
  // Spread evenly from 0.4 to 1.4 times the mean, and every fiftieth call six times as slow.
  latency: () => mean * (++calls % 50 === 0 ? 6 : 0.4 + ((calls * 37) % 100) / 100),
  onPoll: (batch) => void batch.finish(),
});
console.log(simulator.openaiUrl);
