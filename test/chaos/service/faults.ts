import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { LEASE_MS } from '../../../db/leases.ts';

/** How long after a connection has gone silent a process can still take it from its pool, and lose a lock through it. */
const SILENCE_LINGERS_MS = 15_000;
/** A request may be on its way, or a lock may still be trusted. */
const AFTERMATH_MS = LEASE_MS / 2;

/**
 * The kinds of fault, each a function of a random number. Those that can cost a worker its replies or its locks note
 * whom they struck and when, in `cutOffs`.
 */
export function faultsOf({ deployment, application, simulator, disk, batch }) {
  const cutOffs = [];
  const modelFaults = [];
  const asleep = new Set();
  let isExpiring = false;
  let onCreate = () => {};

  async function cuttingOff(name, strike) {
    const cutOff = { name, from: Date.now(), to: Infinity };
    cutOffs.push(cutOff);
    await strike();
    cutOff.to = Date.now() + AFTERMATH_MS;
  }
  const chosen = (choice) => deployment.current[choice % 2];
  const kill = ({ name, child, ended }) => cuttingOff(name, () => child.kill('SIGKILL') && ended);
  async function suspend({ name, child }, choice) {
    asleep.add(child);
    await cuttingOff(name, () => child.kill('SIGSTOP') && sleep(LEASE_MS + 1500 + (choice % 2000)));
    asleep.delete(child);
    child.kill('SIGCONT');
  }
  const awake = (choice) => [chosen(choice), chosen(choice + 1)].find(({ child }) => !asleep.has(child));

  const kinds = {
    'worker killed': () => kill(chosen(1)),
    'server killed': () => kill(chosen(0)),
    'suspended past its lease': (choice) => suspend(awake(choice) ?? chosen(choice), choice),
    'connections to Postgres silent'(choice) {
      const { name, links } = chosen(choice);
      links.postgres.silence();
      void cuttingOff(name, () => sleep(SILENCE_LINGERS_MS, undefined, { ref: false }));
    },
    'connections to Temporal silent': (choice) => chosen(choice).links.temporal.silence(),
    'Postgres restarted': (choice) =>
      cuttingOff('all', () => deployment.restart('postgres', choice % 2 ? 'SIGKILL' : 'SIGINT')),
    'Temporal restarted': () => deployment.restart('temporal', 'SIGKILL'),
    'disk full': () =>
      cuttingOff('all', async () => {
        await disk.fill();
        await sleep(2000);
        await disk.free();
      }),
    'rolling deploy': () => deployment.roll(({ name }) => cuttingOff(name, () => {})),
    'webhooks refused': (choice) => application.troubles.push(500, 503, choice % 4 === 0 ? 'hang' : 429),
    ...(batch
      ? {
          'reply to a create lost': () => simulator.disturbNext('create-batch', { fault: 'cut', takesEffect: true }),
          'struck during a create': (choice) => {
            onCreate = () => deployment.current.map((member) => (choice % 2 ? kill(member) : suspend(member, choice)));
          },
          'download cut': () => simulator.disturbNext('download', { fault: 'cut-in-body' }),
          'batch expired': () => (isExpiring = true),
        }
      : {
          'model refuses': (choice) => modelFaults.push(...Array(3).fill(choice % 2 ? 'rate-limit' : 'server-error')),
          'call cut or silent': (choice) => modelFaults.push('cut', choice % 3 === 0 ? 'hang' : 'cut-in-body'),
        }),
  };

  simulator.disturb = (operation) => {
    // A batch whose id never arrived is not polled, and must end all the same.
    if (operation === 'list-batches') for (const one of simulator.batches) if (one.polls === 0) void one.finish();
    if (operation !== 'create-batch') return;
    onCreate();
    onCreate = () => {};
  };
  simulator.onPoll = async (polled) => {
    if (polled.ended || polled.polls > 1) return polled.finish();
    await polled.run(Math.ceil(polled.requests.length / 2));
    if (isExpiring) await polled.expire();
    isExpiring = false;
  };
  return { kinds, cutOffs, nextModelFault: () => modelFaults.shift() };
}

/** Every kind once, in a new order each round. The same seed gives the same plan. */
export function planOf(names, seed, count) {
  const rounds = fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), { seed, numRuns: count });
  const choices = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: count });
  return choices.map((choice, index) => ({
    name: rounds[Math.floor(index / names.length)][index % names.length],
    choice,
  }));
}
