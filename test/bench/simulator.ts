// The simulator in a process of its own. Takes a port, and the mean latency in milliseconds.
import { Simulator } from '../simulator/simulator.ts';
import { readStatement } from '../support/statement.ts';
import { latencyOf, recordOf } from './workload.ts';

const [port, mean] = process.argv.slice(2).map(Number);
let calls = 0;
const simulator = new Simulator({
  keepCalls: false,
  reply({ user }) {
    const number = user.includes('[Image: ') ? 1 : /INV-(\d+)/.exec(user)?.[1];
    return { json: number === undefined ? readStatement(user) : recordOf(Number(number)) };
  },
  latency: () => latencyOf(++calls, mean),
  onPoll: (batch) => void batch.finish(),
});
await simulator.listen(port);
