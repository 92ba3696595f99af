import { Database } from '../../db/database.ts';
import { listDocuments } from '../../db/document-history.ts';
import { afterTest } from '../support/project.ts';
import { createDatabase } from '../support/servers.ts';

// Every job has every document, in each status, and one of the jobs, or none, is the latest of each.
const MIXED = `
  INSERT INTO tercet.jobs (id, name, pipeline, options, state)
  SELECT state, 'bills', '{}', '{}', state FROM unnest('{running,failed,cancelled,completed}'::text[]) AS state;
  INSERT INTO tercet.documents (job, position, id, text, status, error)
  SELECT key, at, 'doc-' || at, '', ('{completed,pending,waiting,skipped,failed,failed,cancelled}'::text[])[1 + (at + key) % 7],
    CASE WHEN (at + key) % 7 = 5 THEN '{"kind":"rejected"}'::json END
  FROM tercet.jobs, generate_series(0, 139) AS at;
  INSERT INTO tercet.versions (pipeline, id, version, job, position, created_at, pruned_status)
  SELECT 'bills', 'doc-' || at, 1, nullif(at % 5, 0), at, now(),
    CASE WHEN at % 5 = 0 THEN ('{completed,rejected,failed,skipped,cancelled}'::text[])[1 + at / 5 % 5] END
  FROM generate_series(0, 139) AS at`;

test('the pages of a status hold just the documents that the whole list shows in it', async () => {
  const database = await Database.open(await createDatabase());
  afterTest(() => database.close());
  await database.query(MIXED);
  const all = await listDocuments(database, 'bills', { limit: 1000 });

  for (const status of ['completed', 'pending', 'waiting', 'skipped', 'failed', 'rejected', 'cancelled']) {
    for (const search of ['', '1']) {
      const found = [];
      const next = () => listDocuments(database, 'bills', { status, search, after: found.at(-1)?.id, limit: 3 });
      for (let page = await next(); page.length > 0; page = await next()) found.push(...page);
      const wanted = all.filter((one) => (status === 'rejected' ? one.isRejected : one.status === status));
      expect(found).toEqual(wanted.filter(({ id }) => id.includes(search)));
      expect(found).not.toEqual([]);
    }
  }
});
