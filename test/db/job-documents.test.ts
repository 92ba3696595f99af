import { Database } from '../../db/database.ts';
import { openDocuments } from '../../db/job-documents.ts';
import { afterTest } from '../support/project.ts';
import { createDatabase } from '../support/servers.ts';

const TOTAL = 5000;
const STAGE = { name: 'save', phase: 'storing', step: { name: 'save', type: 'store' }, requires: [] };

test('paging through a range finds each open document, and reads each row only a few times', async () => {
  const database = await Database.open(await createDatabase());
  afterTest(() => database.close());
  await database.transaction(async (sql) => {
    const [{ key }] = await sql.query(
      `INSERT INTO tercet.jobs (id, name, pipeline, options, total) VALUES ('job', 'bills', '{}', '{}', ${TOTAL}) RETURNING key`,
    );
    await sql.query(
      `INSERT INTO tercet.documents (job, position, id, text, status)
       SELECT $1, position, position::text, 'text', CASE WHEN position BETWEEN 150 AND 649 THEN 'failed' ELSE 'pending' END
       FROM generate_series(0, ${TOTAL - 1}) AS position`,
      [key],
    );
    // The plan that Postgres picks when it expects few documents to be open.
    await sql.query('SET LOCAL enable_indexscan = off; SET LOCAL enable_seqscan = off');

    const positions = [];
    for await (const page of openDocuments(sql, key, STAGE, { first: 0, end: TOTAL })) {
      positions.push(...page.map(({ position }) => position));
    }
    expect(positions).toEqual([...Array(TOTAL).keys()].filter((position) => position < 150 || position > 649));
    const [{ read }] = await sql.query(
      `SELECT seq_tup_read + idx_tup_fetch AS read FROM pg_stat_xact_user_tables WHERE relname = 'documents'`,
    );
    expect(read).toBeGreaterThanOrEqual(positions.length);
    expect(read).toBeLessThan(5 * TOTAL);
  });
});
