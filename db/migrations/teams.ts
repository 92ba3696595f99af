import type { MigrationInterface, QueryRunner } from 'typeorm';

// A claim that has a decision is due when it expires.
const CHANGES = `
  CREATE TABLE tercet.claims (
    job bigint NOT NULL REFERENCES tercet.jobs ON DELETE CASCADE,
    position integer NOT NULL,
    reviewer text NOT NULL,
    holder text NOT NULL,
    expires_at timestamptz NOT NULL,
    decision json,
    PRIMARY KEY (job, position)
  );

  CREATE TABLE tercet.drafts (
    pipeline text NOT NULL,
    document text NOT NULL,
    reviewer text NOT NULL,
    key text NOT NULL,
    draft json NOT NULL,
    saved_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (pipeline, document, reviewer)
  );

  ALTER TABLE tercet.reviews ADD request text;
  CREATE INDEX documents_waiting_longest ON tercet.documents (job, position) WHERE status = 'waiting';

  ALTER TABLE tercet.jobs ADD purpose text;
  UPDATE tercet.jobs SET purpose = 'evaluation' WHERE strpos(pipeline::text, '"isTrial":true') > 0;
  INSERT INTO tercet.additive_migrations VALUES ('Teams1798848000000');`;

export class Teams1798848000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(CHANGES);
  }

  async down(): Promise<void> {
    throw new Error('Migrations only go forward.');
  }
}
