import type { MigrationInterface, QueryRunner } from 'typeorm';

// A job of format version 1 has no queue, until a worker has taken its workflow over.
const CHANGES = `
  CREATE TABLE tercet.database AS SELECT left(md5(random()::text || clock_timestamp()::text), 8) AS id;
  ALTER TABLE tercet.database ADD PRIMARY KEY (id);

  ALTER TABLE tercet.jobs
    ADD stopping text,
    ADD queue text,
    ADD obstacle text,
    ADD revision integer NOT NULL DEFAULT 0,
    ADD transition_at bigint NOT NULL DEFAULT 0;

  CREATE UNLOGGED TABLE tercet.workers (
    id text PRIMARY KEY,
    pipeline text NOT NULL,
    queues text[] NOT NULL,
    obstacles json NOT NULL,
    seen_at timestamptz NOT NULL
  );

  CREATE UNLOGGED TABLE tercet.shard_locks (
    job bigint NOT NULL,
    shard integer NOT NULL,
    stage text NOT NULL,
    holder text NOT NULL,
    expires_at timestamptz NOT NULL,
    crashes integer NOT NULL DEFAULT 0,
    progress bigint,
    PRIMARY KEY (job, shard, stage)
  );`;

export class JobControl1798156800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(CHANGES);
  }

  async down(): Promise<void> {
    throw new Error('Migrations only go forward.');
  }
}
