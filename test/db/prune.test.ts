import { Database } from '../../db/database.ts';
import { readRow } from '../../db/jobs.ts';
import { holdAgainstPruning, listOldJobs, pruneJob } from '../../db/prune.ts';
import { afterTest, launch } from '../support/project.ts';
import { createDatabase } from '../support/servers.ts';

const DAY = 86_400_000;
const TABLES = ['documents', 'stage_results', 'calls', 'batches'];

async function emptyDatabase() {
  const database = await Database.open(await createDatabase());
  afterTest(() => database.close());

  /** A job that was started a year ago, and ended `daysAgo` or not at all. */
  async function addJob(id, daysAgo, { total = 2, options = {}, cleaned = true } = {}) {
    const [{ key }] = await database.query(
      `WITH job AS (
         INSERT INTO tercet.jobs (id, name, pipeline, options, total, calls, created_at, finished_at)
         VALUES ($1, 'bills', '{}', $2, $3::int, $3::int, now() - interval '1 year', now() - $4 * interval '1 day') RETURNING key
       ), places AS (SELECT key, position FROM job, generate_series(0, $3::int - 1) AS position
       ), documents AS (
         INSERT INTO tercet.documents (job, position, id, text, status) SELECT *, position::text, 'text', 'completed' FROM places
       ), results AS (
         INSERT INTO tercet.stage_results (job, position, stage, status) SELECT *, 'bill', 'completed' FROM places
       ), calls AS (
         INSERT INTO tercet.calls (job, position, stage, question, revision, attempt, model, key, outcome, cached, waits, answered_at)
         SELECT *, 'bill', '', 0, 0, 'gpt', 'key', 'valid', false, 0, now() FROM places
       )
       INSERT INTO tercet.batches (nonce, job, shard, stage, model, calls, lines, estimate, cleaned)
       SELECT $1, key, 0, 'bill', 'gpt', 0, '[]', 0, $5 FROM job RETURNING job AS key`,
      [id, JSON.stringify(options), total, daysAgo, cleaned],
    );
    return key;
  }

  const count = async (table) => (await database.query(`SELECT count(*) FROM ${table}`))[0].count;
  const counts = () => Promise.all(TABLES.map((table) => count(`tercet.${table}`)));
  return { database, addJob, count, counts };
}

test('prune shows what would go, and then deletes only old jobs that nothing needs', async () => {
  const { database, addJob, count, counts } = await emptyDatabase();
  const old = await addJob('old', 31);
  await addJob('young', 29, { options: { reuses: old } });
  await addJob('unfinished', null, { options: { reuses: await addJob('reused', 40) } });
  await addJob('batched', 50, { cleaned: false });
  await database.query(`
    CREATE TABLE bill AS SELECT '0' AS _document;
    CREATE TABLE tercet.entity_rows AS SELECT '0' AS document;
    INSERT INTO tercet.terms (vocabulary, key, term, status, document) VALUES ('units', 'kg', 'kg', 'accepted', '0')`);
  const prune = (...flags) =>
    launch('tercet.js', ['prune', '--older-than', ...flags], { env: { TERCET_DATABASE_URL: database.url } }).ended;

  const [shown, unitless] = await Promise.all([prune('30d', '--dry-run'), prune('30')]);
  expect(shown.stdout).toMatch(/^old +bills +[\d-]+ [\d:]+ +2 +2 +would go$/m);
  expect(shown.stderr).toBe('Would delete 1 job of 2 documents. The documents and their stored rows stay.\n');
  expect(unitless).toMatchObject({ status: 2, stderr: expect.stringContaining('with its unit') });
  expect(await counts()).toEqual([10, 10, 10, 5]);

  expect((await prune('30d', '--json')).json).toMatchObject([
    { id: 'old', deleted: true, keptFor: null },
    { id: 'reused', deleted: false, keptFor: 'unfinished job unfinished uses its replies' },
    { id: 'batched', deleted: false, keptFor: 'its batches are not cleaned up' },
  ]);
  const left = await database.query('SELECT id FROM tercet.jobs ORDER BY key');
  expect(left.map(({ id }) => id)).toEqual(['young', 'reused', 'unfinished', 'batched']);
  expect(await counts()).toEqual([8, 8, 8, 4]);
  expect(await Promise.all(['bill', 'tercet.entity_rows', 'tercet.terms'].map(count))).toEqual([1, 1, 1]);
});

test('a job that has come into use since it was listed is kept', async () => {
  const { database, addJob, counts } = await emptyDatabase();
  const reuses = await addJob('old', 31);
  const [listed] = await listOldJobs(database, 30 * DAY);
  await addJob('new', null, { options: { reuses } });
  expect(await pruneJob(database, listed)).toBe('unfinished job new uses its replies');
  expect([(await readRow(database, 'old')).total, await counts()]).toEqual([2, [4, 4, 4, 2]]);
});

test('a large job goes in parts, is never read in part, and is finished off by any later prune', async () => {
  const { database, addJob, count, counts } = await emptyDatabase();
  const large = { id: 'large', key: await addJob('large', 31, { total: 1201 }) };
  await holdAgainstPruning(database, large);
  const dying = {
    query: (text, values) => (values[1] === 500 ? Promise.reject(new Error('Killed')) : database.query(text, values)),
  };
  await expect(pruneJob(dying, (await listOldJobs(database, 30 * DAY))[0])).rejects.toThrow('Killed');
  expect(await counts()).toEqual([701, 701, 701, 1]);
  await expect(readRow(database, 'large')).rejects.toThrow('There is no job "large"');
  await expect(holdAgainstPruning(database, large)).rejects.toThrow('has just been pruned');

  await pruneJob(database, (await listOldJobs(database, 1e6 * DAY))[0]);
  expect([await count('tercet.jobs'), await counts()]).toEqual([0, [0, 0, 0, 0]]);
});

test('a job stays while a continuation uses its replies for the steps before those that it redoes', async () => {
  const { database, addJob } = await emptyDatabase();
  await addJob('redoing', null, { options: { before: { stages: ['bill'], reuses: await addJob('old', 40) } } });
  expect(await listOldJobs(database, DAY)).toMatchObject([{ keptFor: 'unfinished job redoing uses its replies' }]);
});
