import fc from 'fast-check';

/** Strikes a job with faults, spread over its calls. The same seed gives the same faults in the same order. */
export function planFaults({ cluster, simulator, seed, count, calls, batch }) {
  const queued = [];
  const next = (operation, disturbance) => () => simulator.disturbNext(operation, disturbance);
  const calling = (fault, times) => () => queued.push(...Array(times).fill({ fault, retryAfter: 1 }));
  let killAtCreate = false;
  let expire = false;
  const kinds = {
    'worker killed': (choice) => cluster.killWorker(choice % 2),
    'Temporal killed': () => cluster.killServer('temporal'),
    'Postgres killed': () => cluster.killServer('postgres'),
    'connection cut': batch ? next('download', { fault: 'cut-in-body' }) : calling('cut', 4),
    '429': batch ? next('get-batch', { fault: 'rate-limit', retryAfter: 1 }) : calling('rate-limit', 4),
    '5xx': calling('server-error', 4),
    ...(batch && {
      'create reply lost': next('create-batch', { fault: 'cut', takesEffect: true }),
      'workers killed during create': () => (killAtCreate = true),
      'batch expired': () => (expire = true),
    }),
  };
  const names = Object.keys(kinds);
  const rounds = fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), { seed, numRuns: count });
  const choices = fc.sample(fc.nat(), { seed, numRuns: count });
  const plan = rounds.flat().slice(0, count);
  const struck = [];
  let striking = Promise.resolve();
  let [seen, due] = [0, 0];

  simulator.disturb = (operation) => {
    // A batch whose id never arrived is not polled, and must end all the same.
    if (operation === 'list-batches')
      for (const unpolled of simulator.batches) if (unpolled.polls === 0) void unpolled.finish();
    if (operation !== 'create-batch' || !killAtCreate) return undefined;
    killAtCreate = false;
    for (const index of [0, 1]) cluster.killWorker(index);
    return undefined;
  };
  simulator.onPoll = async (polled) => {
    if (polled.ended) return;
    if (expire) {
      expire = false;
      await polled.expire();
    } else if (polled.polls > 3) await polled.finish();
    else await polled.run(Math.ceil(polled.requests.length / 3));
  };

  return {
    struck,
    /** Awaited for each call, so that calls are in flight when a fault strikes. Gives the call's own fault, if any. */
    async beforeCall() {
      // They end before the last stage, so that those which wait for the next batch still get one.
      while (due < count && seen >= ((due + 0.5) * calls * (batch ? 0.7 : 0.95)) / count) {
        const index = due++;
        striking = striking.then(() => kinds[plan[index]](choices[index])).then(() => struck.push(plan[index]));
      }
      seen++;
      await striking;
      return queued.shift();
    },
  };
}
