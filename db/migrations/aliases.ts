import type { MigrationInterface, QueryRunner } from 'typeorm';

const CHANGES = `
  CREATE TABLE tercet.aliases (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    pipeline text NOT NULL,
    spelling text NOT NULL,
    scope text NOT NULL,
    field text NOT NULL,
    mention json NOT NULL,
    pick json,
    passed_over text,
    origin text NOT NULL,
    document text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (pipeline, spelling, scope)
  );
  CREATE INDEX aliases_by_document ON tercet.aliases (pipeline, document);`;

export class Aliases1798502400000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(CHANGES);
  }

  async down(): Promise<void> {
    throw new Error('Migrations only go forward.');
  }
}
