import type { MigrationInterface, QueryRunner } from 'typeorm';

// A review with a scorer is a label. An example has its review's key, and outlives its job.
const CHANGES = `
  ALTER TABLE tercet.reviews ADD scorer text, ADD score float8, ADD weight float8, ADD is_drawn boolean, ADD is_spot_check boolean,
    ADD is_right boolean, ADD basis text;
  CREATE INDEX reviews_as_labels ON tercet.reviews (pipeline, step, scorer, key) INCLUDE (score, weight, is_right) WHERE scorer IS NOT NULL;
  CREATE INDEX reviews_drawn ON tercet.reviews (pipeline, step, scorer, key) WHERE is_drawn;
  CREATE INDEX reviews_corrected ON tercet.reviews (pipeline, key) WHERE approved::text <> original::text AND NOT is_carried;

  CREATE TABLE tercet.drifts (
    pipeline text NOT NULL,
    step text NOT NULL,
    scorer text NOT NULL,
    first_review bigint NOT NULL,
    last_review bigint NOT NULL,
    found_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (pipeline, step, scorer, first_review)
  );

  CREATE TABLE tercet.examples (
    review bigint NOT NULL REFERENCES tercet.reviews ON DELETE CASCADE,
    step text NOT NULL,
    pipeline text NOT NULL,
    document text NOT NULL,
    text text NOT NULL,
    taken_at timestamptz NOT NULL,
    PRIMARY KEY (review, step)
  );
  CREATE INDEX examples_of_document ON tercet.examples (pipeline, document);

  CREATE TABLE tercet.pins (
    pipeline text NOT NULL,
    document text NOT NULL,
    step text NOT NULL,
    digest text NOT NULL,
    job bigint NOT NULL,
    reviews bigint[] NOT NULL,
    PRIMARY KEY (pipeline, document, step, digest)
  );
  INSERT INTO tercet.additive_migrations VALUES ('Learning1798848000001');`;

export class Learning1798848000001 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(CHANGES);
  }

  async down(): Promise<void> {
    throw new Error('Migrations only go forward.');
  }
}
