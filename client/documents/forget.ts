import { hash } from 'node:crypto';
import { Resources } from '../../activities/runtime/resources.ts';
import { TRUSTED_MS } from '../../activities/runtime/shard-lock.ts';
import { forgetRows } from '../../activities/user-tables/forget-rows.ts';
import type { Database } from '../../db/database.ts';
import {
  type Copies,
  erase,
  findCopies,
  findRemains,
  knownAmong,
  markForgotten,
  writersUnderWay,
} from '../../db/forget.ts';
import { bundlesOfParts, partsOfBundles } from '../../db/parts.ts';
import { identityOf, type KnownStore, readStores } from '../../db/stores.ts';
import { sleep } from '../../shared/async/sleep.ts';
import { messageOf } from '../../shared/errors.ts';
import { storableText } from '../../shared/json/storable.ts';
import { quoted } from '../../shared/shell.ts';
import { recordAction } from '../actions.ts';
import { environmentFor } from '../environment.ts';
import { sendDecisions } from '../jobs/messages.ts';
import { currentPathOf } from '../jobs/moved-file.ts';
import type { Servers } from '../servers.ts';
import { batchesWith, withdrawBatches } from './forget-batches.ts';
import { checkForgetOptions, type ForgetOptions, idsWhere } from './forget-selection.ts';

export interface Forgotten {
  ids: string[];
  /** Ids that were asked for, of which tercet knows nothing. */
  unknown: string[];
  /** Deleted, by table. */
  rows: Record<string, number>;
  /** What stays, because it is not these documents' alone. */
  kept: string[];
  /** What should have gone and could not be reached. Forgetting the same ids again goes on with their rows. */
  unreached: string[];
}

const POLL_MS = 100;

/** @param file the pipeline's, if it was named by one. Its `.env` then leads to the stores' databases. */
export async function forget(
  servers: Servers,
  { name, file }: { name: string; file?: string },
  asked: readonly string[],
  options: ForgetOptions,
  isAudited = false,
): Promise<Forgotten> {
  checkForgetOptions(asked, options);
  const { where, rows = false, dryRun = false } = options;
  const database = await servers.database();
  const named = asked.map((id) => storableText(String(id)));
  const matching = await idsWhere(database, name, where, named);
  const chosen = [...named, ...matching];
  const parts = await partsOfBundles(database, name, chosen);
  const all = [...new Set([...chosen, ...parts])];
  const ids = await knownAmong(database, name, all);
  const stores = [...new Map((await readStores(database, name)).map((store) => [identityOf(store), store])).values()];
  const found = new Set(ids);
  const report: Forgotten = {
    ids,
    unknown: named.filter((id) => !found.has(id)),
    rows: {},
    kept: await keptOf(database, name, ids),
    unreached: [],
  };

  if (!dryRun && !isAudited && (ids.length > 0 || rows)) {
    // An id may tell of a person, so only its digest stays. Whoever knows the id can still find the entry.
    const details = { documents: ids.length, rows, digests: chosen.map((id) => hash('sha256', id)) };
    await recordAction(servers, options, { action: 'documents.forget', pipeline: name, details });
  }

  const resources = new Resources(database, servers.options.onNotice);
  try {
    const copies = dryRun ? await findCopies(database, name, ids) : await stopAllWork(servers, name, ids, stores);
    // A bundle may have been split since its parts were looked up.
    if (!dryRun && (await partsOfBundles(database, name, chosen)).length > parts.length) {
      return await forget(servers, { name, file }, asked, options, true);
    }
    for (const ofJob of copies) {
      if (!dryRun) report.unreached.push(...[(await withdrawBatches(servers, resources, ofJob)) ?? []].flat());
      else if ((await batchesWith(database, ofJob)).length > 0)
        servers.options.onNotice(`Batches of job ${ofJob.job} would be cancelled.`);
    }
    // Unknown ids too, since an earlier forget may have been unable to reach a store.
    for (const { step, hasEntities, file: ownFile } of stores) {
      try {
        const path = file ?? (ownFile ? await currentPathOf(servers, name, ownFile) : undefined);
        const target = await resources.targetOf(step, await environmentFor(servers, path));
        const { deleted, notes } = await forgetRows(target, {
          pipeline: name,
          step,
          hasEntities,
          ids: all,
          deleteRows: rows,
          dryRun,
        });
        for (const [table, count] of Object.entries(deleted)) report.rows[table] = (report.rows[table] ?? 0) + count;
        report.kept.push(...notes);
      } catch (error) {
        const again = parts.length > 0 ? ` To go on, name the parts too: ${parts.map(quoted).join(' ')}` : '';
        report.unreached.push(`The tables of step "${step.name}" were not reached. ${messageOf(error)}${again}`);
      }
    }
    if (dryRun) return report;
    await erase(database, name, ids);
    // A job that waited only for these can end. Any of its workers would find that out by itself.
    for (const { job, isFinished } of copies) if (!isFinished) await sendDecisions(servers, job).catch(() => {});
    return report;
  } finally {
    await resources.close();
  }
}

/** Returns once no job has anything more to write or send about the documents. */
async function stopAllWork(servers: Servers, pipeline: string, ids: string[], stores: KnownStore[]): Promise<Copies[]> {
  const database = await servers.database();
  const storeStages = stores.map(({ step }) => step.name);
  for (let copies = await findCopies(database, pipeline, ids); ; ) {
    let wasAtWork = false;
    for (const ofJob of copies) wasAtWork = (await markForgotten(database, ofJob, storeStages)) || wasAtWork;
    // An activity goes on for so long before it looks at its lock.
    if (wasAtWork) await sleep(TRUSTED_MS, servers.lost);
    const underWay = (): Promise<string[]> =>
      writersUnderWay(
        database,
        copies.map(({ key }) => key),
        storeStages,
      );
    const earlier = new Set(await underWay());
    while ((await underWay()).some((writer) => earlier.has(writer))) await sleep(POLL_MS, servers.lost);
    // One of those may have been a continuation, with copies of its own.
    copies = await findCopies(database, pipeline, ids);
    if (copies.every(({ isMarked }) => isMarked)) return copies;
  }
}

async function keptOf(database: Database, pipeline: string, ids: string[]): Promise<string[]> {
  const { twins, terms } = await findRemains(database, pipeline, ids);
  const going = new Set(ids);
  const bundles = (await bundlesOfParts(database, pipeline, ids)).filter((bundle) => !going.has(bundle));
  return [
    ...bundles.map((bundle) => `The bundle ${bundle} still holds the pages of its parts. Forget it to erase them.`),
    ...twins.map(
      (twin) => `The document ${twin.id} of the pipeline ${twin.pipeline} has the same content, and keeps it.`,
    ),
    ...terms.map(
      ({ vocabulary, term }) =>
        `The term "${term}" stays in the vocabulary ${vocabulary}, since it has been decided on.`,
    ),
  ];
}
