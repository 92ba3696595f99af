import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startSimulator } from '../../simulator/simulator.ts';
import { environmentAt, modelAt } from '../../support/providers.ts';
import { createCluster } from './cluster.ts';
import { planFaults } from './faults.ts';
import { answerTo, CALLS_PER_DOCUMENT, documentOf, PIPELINE, questionOf } from './workload.ts';

const ROWS = `
  SELECT to_json(firm)::text AS row FROM firm UNION ALL SELECT to_json(firm_teams)::text FROM firm_teams
  UNION ALL SELECT to_json(firm_teams_people)::text FROM firm_teams_people ORDER BY 1`;

/** Runs one job undisturbed, then the same job under faults in each mode, and gives the facts about each. `panel` names three of the simulator's models. */
export async function* runChaos({ documents, faults, seed, modes, panel }) {
  const simulator = await startSimulator({ keepCalls: false });
  const cluster = createCluster(simulator, environmentAt(simulator));
  const { folder, tercet, sql } = cluster;
  const calls = documents * CALLS_PER_DOCUMENT;

  function entryOf(name) {
    const settings = modelAt(simulator, name, { concurrency: 8 });
    // The workload tells calls apart by their model.
    return [name, settings.model === 'hosted' ? { ...settings, model: name } : settings];
  }
  /** A model without batches is called live in a batch job too. */
  let liveAnswers = 0;

  async function runJob(id, flags, beforeCall) {
    // Each answer carries its serial number, under a key that tercet ignores, so the ledger shows which one it kept.
    const lastAnswers = new Map();
    let [arrivals, answers] = [0, 0];
    simulator.reply = async (call) => {
      const arrived = ++arrivals;
      const fault = await beforeCall?.();
      if (fault) return fault;
      const question = JSON.stringify(questionOf(call));
      lastAnswers.set(question, Math.max(arrived, lastAnswers.get(question) ?? 0));
      answers++;
      liveAnswers += Number(!call.batch);
      return { json: { ...answerTo(call), serial: arrived } };
    };
    liveAnswers = 0;
    const started = Date.now();
    await tercet('run', 'pipeline.yaml', 'firms.jsonl', '--detach', '--job-id', id, ...flags);
    await tercet('status', id, '--watch');
    const recorded = await sql(`SELECT (reply::json ->> 'serial')::integer AS serial FROM tercet.calls
      WHERE outcome = 'valid' AND job = (SELECT key FROM tercet.jobs WHERE id = '${id}')`);
    const last = new Set(lastAnswers.values());
    return {
      seconds: Math.round((Date.now() - started) / 1000),
      rows: (await sql(ROWS)).map(({ row }) => row),
      recorded: recorded.length,
      askedAgainAfterRecording: recorded.filter(({ serial }) => !last.has(serial)).length,
      lostInFlight: answers - recorded.length,
      liveAnswers,
    };
  }

  try {
    writeFileSync(
      join(folder, 'pipeline.yaml'),
      JSON.stringify({ ...PIPELINE, ...(panel && { models: Object.fromEntries(panel.map(entryOf)) }) }),
    );
    writeFileSync(
      join(folder, 'firms.jsonl'),
      Array.from({ length: documents }, (_, at) => JSON.stringify(documentOf(at))).join('\n'),
    );
    cluster.startWorkers();
    const undisturbed = await runJob('undisturbed', [], undefined);
    for (const mode of modes) {
      await sql('TRUNCATE firm CASCADE');
      const { struck, beforeCall } = planFaults({
        cluster,
        simulator,
        seed,
        count: faults,
        calls,
        batch: mode === 'batch',
      });
      const { rows, ...facts } = await runJob(mode, mode === 'batch' ? ['--batch'] : [], beforeCall);
      const known = new Set((await sql('SELECT id FROM tercet.batches')).map(({ id }) => id));
      yield {
        mode,
        faults: struck,
        calls,
        ...facts,
        rows: rows.length,
        rowsEqual: rows.join() === undisturbed.rows.join(),
        batches: simulator.batches.length,
        strayBatches: simulator.batches.filter(({ id }) => !known.has(id)).length,
        filesLeft: simulator.files.size,
      };
    }
  } finally {
    await cluster.close();
    await simulator.close();
  }
}

/** What must hold after any faults. Only a live call can be lost in flight. */
export function promisesFor({ calls, liveAnswers }) {
  const kept = { rowsEqual: true, recorded: calls, askedAgainAfterRecording: 0, strayBatches: 0, filesLeft: 0 };
  return liveAnswers === 0 ? { ...kept, lostInFlight: 0 } : kept;
}
