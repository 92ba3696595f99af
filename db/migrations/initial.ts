import type { MigrationInterface, QueryRunner } from 'typeorm';

// Values are json and not jsonb, which would reorder their keys.
const TABLES = `
  CREATE TABLE tercet.jobs (
    key bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id text NOT NULL UNIQUE,
    name text NOT NULL,
    pipeline json NOT NULL,
    options json NOT NULL,
    fingerprint text,
    parent text,
    state text NOT NULL DEFAULT 'running',
    reason json,
    total integer NOT NULL DEFAULT 0,
    done integer NOT NULL DEFAULT 0,
    failed integer NOT NULL DEFAULT 0,
    waiting integer NOT NULL DEFAULT 0,
    holds boolean NOT NULL DEFAULT true,
    calls bigint NOT NULL DEFAULT 0,
    cached_calls bigint NOT NULL DEFAULT 0,
    unpriced_calls bigint NOT NULL DEFAULT 0,
    cost numeric NOT NULL DEFAULT 0,
    budget numeric,
    created_at timestamptz NOT NULL DEFAULT now(),
    finished_at timestamptz
  );
  CREATE INDEX jobs_unfinished ON tercet.jobs (name) WHERE finished_at IS NULL;

  CREATE TABLE tercet.documents (
    job bigint NOT NULL REFERENCES tercet.jobs ON DELETE CASCADE,
    position integer NOT NULL,
    id text NOT NULL,
    text text NOT NULL,
    input json,
    parts json,
    attachments json,
    warnings json,
    feedback json[] NOT NULL DEFAULT '{}',
    status text NOT NULL,
    error json,
    hold json,
    sureness float8,
    version integer NOT NULL DEFAULT 0,
    pass integer,
    PRIMARY KEY (job, position),
    UNIQUE (id, job)
  );
  CREATE INDEX documents_waiting ON tercet.documents (job, sureness, position) WHERE status = 'waiting';
  CREATE INDEX documents_released ON tercet.documents (job, position) WHERE status = 'pending' AND pass IS NOT NULL;

  CREATE TABLE tercet.reviews (
    key bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    job bigint NOT NULL REFERENCES tercet.jobs ON DELETE CASCADE,
    position integer NOT NULL,
    step text NOT NULL,
    stage text NOT NULL,
    verdict text NOT NULL,
    note text,
    original json,
    details json,
    approved json,
    decided_at timestamptz NOT NULL DEFAULT now()
  );
  CREATE INDEX reviews_of_document ON tercet.reviews (job, position);

  CREATE TABLE tercet.stage_results (
    job bigint NOT NULL REFERENCES tercet.jobs ON DELETE CASCADE,
    position integer NOT NULL,
    stage text NOT NULL,
    status text NOT NULL,
    value json,
    details json,
    warnings json,
    finished_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (job, position, stage)
  );

  CREATE TABLE tercet.calls (
    job bigint NOT NULL REFERENCES tercet.jobs ON DELETE CASCADE,
    position integer NOT NULL,
    stage text NOT NULL,
    question text NOT NULL,
    revision smallint NOT NULL,
    attempt smallint NOT NULL,
    model text NOT NULL,
    key text NOT NULL,
    outcome text NOT NULL,
    reply text,
    fault json,
    cached boolean NOT NULL,
    batch text,
    input_tokens integer,
    cached_input_tokens integer,
    output_tokens integer,
    cost numeric,
    milliseconds integer,
    waits integer NOT NULL,
    answered_at timestamptz NOT NULL,
    PRIMARY KEY (job, position, stage, question, revision, attempt)
  );
  CREATE INDEX calls_cache ON tercet.calls (key) WHERE outcome = 'valid' OR fault ->> 'kind' = 'truncated';

  CREATE TABLE tercet.batches (
    nonce text PRIMARY KEY,
    job bigint NOT NULL REFERENCES tercet.jobs ON DELETE CASCADE,
    shard integer NOT NULL,
    stage text NOT NULL,
    model text NOT NULL,
    state text NOT NULL DEFAULT 'preparing',
    id text,
    calls integer NOT NULL,
    lines json NOT NULL,
    mode text,
    estimate numeric NOT NULL,
    prepared json,
    fault json,
    cleaned boolean NOT NULL DEFAULT false,
    created_at timestamptz NOT NULL DEFAULT now(),
    changed_at timestamptz NOT NULL DEFAULT now()
  );
  CREATE INDEX batches_of_job ON tercet.batches (job);

  CREATE TABLE tercet.terms (
    vocabulary text NOT NULL,
    key text NOT NULL,
    term text NOT NULL,
    status text NOT NULL,
    target text,
    document text,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (vocabulary, key)
  );

  CREATE UNLOGGED TABLE tercet.leases (
    name text NOT NULL,
    holder text NOT NULL,
    amount integer NOT NULL,
    expires_at timestamptz NOT NULL,
    PRIMARY KEY (name, holder)
  );

  CREATE UNLOGGED TABLE tercet.paces (
    name text PRIMARY KEY,
    free_at timestamptz NOT NULL
  );`;

export class Initial1797811200000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(TABLES);
  }

  async down(): Promise<void> {
    throw new Error('Migrations only go forward. To start over, drop the schema tercet.');
  }
}
