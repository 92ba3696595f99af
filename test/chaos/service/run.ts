import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { groupBy } from '../../../shared/lists.ts';
import { startSimulator } from '../../simulator/simulator.ts';
import { Application } from './application.ts';
import { auditBatches, auditCalls, auditDocuments, NOTE_RECORDING, rowsIn } from './audit.ts';
import { answerTo, pipelineOf, subjectOf } from './bills.ts';
import { deploy } from './deployment.ts';
import { pretendedDisk, realDisk } from './disk.ts';
import { faultsOf, planOf } from './faults.ts';

/** So many faults overlap. Then some bill has to get from a call to its webhook, so that the next ones strike work in flight again. */
const BURST = 8;
const MOST_UNFINISHED = 60;
const BILLS_APART_MS = 600;
/** A webhook's fourth attempt comes after five minutes. */
const STALLED_MS = 420_000;

/** What must hold after any faults. */
export const PROMISES = {
  rowsEqual: true,
  documentsLost: 0,
  editsLost: 0,
  eventsLost: 0,
  completedTwice: 0,
  askedAgainAfterRecording: 0,
  lostBeyondInFlight: 0,
  batchesTwice: 0,
  filesLeft: 0,
  surprises: [],
};

/**
 * Serves bills under faults for as long as those last, then the same bills undisturbed, and gives the facts.
 * @param only a pattern for the names of the faults. Few kinds excuse few losses, and so hide none.
 * @param disk a small file system that may be filled. Without one, a full disk is only pretended.
 * @param log a file for the faults and for what the processes say.
 */
export async function runServiceChaos({ faults, seed, only = '', batch = false, disk = undefined, log = undefined }) {
  const { rows, ...facts } = await serving({ batch, disk, log }, (scene) =>
    underFaults(scene, { faults, seed, only, log }),
  );
  const undisturbed = await serving({ batch: false }, async ({ application, deployment, waitFor }) => {
    for (let number = 0; number < facts.bills; number++) {
      await waitFor(() => application.unfinished.size < MOST_UNFINISHED, 'room for a bill');
      application.begin(number);
    }
    await waitFor(() => application.unfinished.size === 0, 'the undisturbed bills');
    return rowsIn(deployment.sql);
  });
  return { ...facts, rows: rows.length, rowsEqual: rows.join() === undisturbed.join() };
}

async function serving({ batch, disk, log }, work) {
  const simulator = await startSimulator({ keepCalls: false, reply: (call) => ({ json: answerTo(call) }) });
  const application = new Application();
  const hook = await application.listen();
  const env = {
    OPENAI_BASE_URL: simulator.openaiUrl,
    ANTHROPIC_BASE_URL: simulator.anthropicUrl,
    HOOK_SECRET: application.secret,
  };
  const deployment = await deploy({ pipelineOf: (release) => pipelineOf(release, hook), env, batch, disk, log });
  application.deployment = deployment;

  async function waitFor(condition, what) {
    for (const deadline = Date.now() + STALLED_MS; !(await condition()); await sleep(50)) {
      if (Date.now() < deadline) continue;
      const open = [...application.unfinished]
        .slice(0, 10)
        .map(([number, wanted]) => `bill ${number} waits for ${wanted}`);
      throw new Error([`Gave up waiting for ${what}`, ...open, ...application.surprises.slice(0, 10)].join('\n'));
    }
  }

  try {
    await waitFor(() => deployment.current.every(({ hasStarted }) => hasStarted), 'the service to start');
    const filler = disk ? realDisk(deployment.home) : await pretendedDisk(deployment.sql);
    return await work({ simulator, application, deployment, batch, disk: filler, waitFor });
  } finally {
    application.close();
    await deployment.close();
    await simulator.close();
  }
}

async function underFaults(scene, { faults, seed, only, log }) {
  const { simulator, application, deployment, waitFor } = scene;
  const { sql } = deployment;
  const { kinds, cutOffs, nextModelFault } = faultsOf(scene);
  const note = (words) => log && appendFileSync(log, `${new Date().toISOString()} ${words}\n`);
  const started = Date.now();
  await sql(NOTE_RECORDING);

  // Each answer carries its serial number, under a key that tercet ignores, so the ledger shows which one it kept.
  const answers = [];
  simulator.reply = async (call) => {
    const { headers, model, system, batch } = call;
    const fault = nextModelFault();
    if (fault) return { fault, retryAfter: 1 };
    const sender = headers['x-api-key'] ?? headers.authorization.replace('Bearer ', '');
    const subject = subjectOf(call);
    const question = [...subject, model, /release \d+/.exec(system)].join();
    const serial = answers.push({
      serial: answers.length + 1,
      subject,
      question,
      sender,
      batch,
      arrivedAt: Date.now(),
    });
    if (!batch) await sleep(200 + ((serial * 137) % 600));
    return { json: { ...answerTo(call), serial } };
  };

  let bills = 0;
  const arrivals = setInterval(
    () => application.unfinished.size < MOST_UNFINISHED && application.begin(bills++),
    BILLS_APART_MS,
  );
  const plan = planOf(
    Object.keys(kinds).filter((name) => name.match(only)),
    seed,
    faults,
  );
  const recoveries = [];
  try {
    for (let first = 0; ; first += BURST) {
      const [calmSince, next] = [Date.now(), answers.length];
      const isThrough = () => answers.slice(next).some(({ subject }) => application.hasHeardOf(...subject));
      await waitFor(isThrough, 'a bill to get through');
      recoveries.push(Date.now() - calmSince);
      note(
        `${first} faults, ${bills} bills, ${application.unfinished.size} unfinished, recovered in ${recoveries.at(-1)} ms`,
      );
      if (first >= faults) break;
      await Promise.all(
        plan.slice(first, first + BURST).map(async ({ name, choice }) => {
          await sleep(choice % 4000);
          note(`FAULT ${name} (${choice % 2})`);
          await kinds[name](choice);
        }),
      );
    }
  } finally {
    clearInterval(arrivals);
  }

  await waitFor(() => application.unfinished.size === 0, 'all bills to end');
  const owed = `SELECT FROM tercet.deliveries WHERE status = 'pending' UNION ALL SELECT FROM tercet.batches WHERE NOT cleaned
    UNION ALL SELECT FROM tercet.jobs WHERE finished_at IS NULL AND NOT is_open`;
  await waitFor(async () => (await sql(owed)).length === 0, 'webhooks, batches and sealed jobs to end');
  recoveries.sort((one, other) => one - other);
  return {
    seconds: Math.round((Date.now() - started) / 1000),
    faults: Object.fromEntries([...groupBy(plan, ({ name }) => name)].map(([name, { length }]) => [name, length])),
    recoveryMs: { median: recoveries[recoveries.length >> 1], longest: recoveries.at(-1) },
    bills,
    reviews: application.reviews,
    pauses: application.pauses,
    surprises: application.surprises,
    ...(await auditDocuments(sql, application)),
    ...(await auditCalls(sql, answers, cutOffs, note)),
    ...(await auditBatches(sql, simulator)),
    rows: await rowsIn(sql),
  };
}
