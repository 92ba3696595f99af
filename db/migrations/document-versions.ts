import type { MigrationInterface, QueryRunner } from 'typeorm';

const TABLES = `
  -- Not unique by digest: jobs that are being written at once would wait for each other. The later one drops its copy.
  CREATE TABLE tercet.originals (digest text NOT NULL, job bigint NOT NULL, bytes bytea NOT NULL);
  CREATE INDEX originals_by_digest ON tercet.originals (digest);

  CREATE TABLE tercet.versions (
    pipeline text NOT NULL,
    id text NOT NULL,
    version integer NOT NULL,
    is_current boolean NOT NULL DEFAULT true,
    original text,
    reading text,
    input json,
    name text,
    stamp text,
    job bigint,
    position integer,
    pruned_status text,
    pruned_result json,
    created_at timestamptz NOT NULL,
    PRIMARY KEY (pipeline, id, version)
  );

  CREATE TABLE tercet.effects (
    pipeline text NOT NULL,
    document text NOT NULL,
    key text NOT NULL,
    holder text,
    outcome json,
    PRIMARY KEY (pipeline, document, key)
  );

  CREATE TABLE tercet.pruned_stores (pipeline text NOT NULL, digest text NOT NULL, store json NOT NULL, PRIMARY KEY (pipeline, digest));

  ALTER TABLE tercet.jobs ADD registered_at timestamptz NOT NULL DEFAULT now();
  UPDATE tercet.jobs SET registered_at = created_at;
  CREATE INDEX jobs_by_parent ON tercet.jobs (parent) WHERE parent IS NOT NULL;

  ALTER TABLE tercet.documents ADD original text, ADD name text, ADD stamp text, ADD is_forgotten boolean NOT NULL DEFAULT false;
  CREATE INDEX documents_forgotten ON tercet.documents (job, position) WHERE is_forgotten;

  ALTER TABLE tercet.reviews
    DROP CONSTRAINT reviews_job_fkey, ALTER job DROP NOT NULL, ADD FOREIGN KEY (job) REFERENCES tercet.jobs ON DELETE SET NULL,
    ADD pipeline text, ADD document text, ADD version integer, ADD job_id text, ADD hold json,
    ADD is_carried boolean NOT NULL DEFAULT false;`;

// Format version 1 kept no originals, so its documents are told apart by what was read from them. A continuation copied
// its parent's text, which may have been out of date by then, and so begins no version where an earlier job has the id.
const VERSIONS = `
  WITH seen AS (
    SELECT name AS pipeline, document.id, job, position, input, created_at, parent,
      md5(text || coalesce(attachments::text, '')) AS reading, coalesce(input::text, '') AS input_text,
      row_number() OVER (PARTITION BY name, document.id ORDER BY job) AS turn
    FROM (SELECT job, position, id, text, attachments, input FROM tercet.documents) AS document JOIN tercet.jobs ON key = job
    WHERE strpos(pipeline::text, '"isTrial":true') = 0 AND NOT starts_with(jobs.id, 'pruning/')
  ), given AS (
    SELECT *, (reading, input_text) IS DISTINCT FROM (lag(reading) OVER turns, lag(input_text) OVER turns) AS is_new
    FROM seen WHERE parent IS NULL OR turn = 1 WINDOW turns AS (PARTITION BY pipeline, id ORDER BY job)
  ), begun AS (
    SELECT *, row_number() OVER turns AS version, lead(job) OVER turns AS next_job
    FROM given WHERE is_new WINDOW turns AS (PARTITION BY pipeline, id ORDER BY job)
  )
  INSERT INTO tercet.versions (pipeline, id, version, is_current, reading, input, job, position, created_at)
  SELECT DISTINCT ON (pipeline, id, version) pipeline, id, version, next_job IS NULL, reading, begun.input, seen.job, seen.position,
    begun.created_at
  FROM begun JOIN seen USING (pipeline, id, reading, input_text)
  WHERE seen.job >= begun.job AND (next_job IS NULL OR seen.job < next_job) ORDER BY pipeline, id, version, seen.job DESC;
  CREATE INDEX versions_of_job ON tercet.versions (job, position);
  CREATE INDEX versions_by_original ON tercet.versions (original);

  UPDATE tercet.reviews AS review
  SET pipeline = jobs.name, document = documents.id, job_id = jobs.id, is_carried = decided_at < jobs.created_at, version = (
    SELECT max(version) FROM tercet.versions
    WHERE pipeline = jobs.name AND id = documents.id AND created_at <= jobs.created_at
      AND reading = md5(text || coalesce(attachments::text, '')))
  FROM tercet.jobs JOIN tercet.documents ON job = key WHERE documents.job = review.job AND documents.position = review.position;
  CREATE INDEX reviews_by_document ON tercet.reviews (pipeline, document);`;

export class DocumentVersions1798243200000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(TABLES);
    await runner.query(VERSIONS);
  }

  async down(): Promise<void> {
    throw new Error('Migrations only go forward.');
  }
}
