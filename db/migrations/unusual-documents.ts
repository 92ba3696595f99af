import type { MigrationInterface, QueryRunner } from 'typeorm';

// By an expression, or Postgres would take the index for a shard's pending documents too, and read those of the whole job.
const CHANGES = `
  CREATE INDEX documents_unusual ON tercet.documents (job, nullif(status, 'completed'), id)
    WHERE nullif(status, 'completed') IS NOT NULL;
  CREATE INDEX versions_unusual ON tercet.versions (pipeline, id) WHERE pruned_status <> 'completed';
  INSERT INTO tercet.additive_migrations VALUES ('UnusualDocuments1798848000002');`;

export class UnusualDocuments1798848000002 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(CHANGES);
  }

  async down(): Promise<void> {
    throw new Error('Migrations only go forward.');
  }
}
