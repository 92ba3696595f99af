import type { MigrationInterface, QueryRunner } from 'typeorm';

const CHANGES = `
  ALTER TABLE tercet.documents ADD bundle text, ADD origin jsonb;
  CREATE INDEX documents_by_bundle ON tercet.documents (bundle, job, position) WHERE bundle IS NOT NULL;
  ALTER TABLE tercet.versions ADD bundle text, ADD origin jsonb;
  CREATE INDEX versions_by_bundle ON tercet.versions (pipeline, bundle) WHERE bundle IS NOT NULL;`;

export class Parts1798416000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(CHANGES);
  }

  async down(): Promise<void> {
    throw new Error('Migrations only go forward.');
  }
}
