import type { MigrationInterface, QueryRunner } from 'typeorm';

// Originals are mostly compressed already, and only an uncompressed value can be fetched in slices at no extra cost.
const CHANGES = `
  ALTER TABLE tercet.originals ALTER bytes SET STORAGE EXTERNAL;
  ALTER TABLE tercet.documents ADD reading text, ADD is_unread boolean NOT NULL DEFAULT false;
  CREATE INDEX documents_unread ON tercet.documents (job, position) WHERE is_unread;
  CREATE INDEX documents_by_reading ON tercet.documents (reading) WHERE reading IS NOT NULL AND NOT is_unread;`;

export class Readings1798329600000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(CHANGES);
  }

  async down(): Promise<void> {
    throw new Error('Migrations only go forward.');
  }
}
