import type { MigrationInterface, QueryRunner } from 'typeorm';

// `replaced` is 0 for a job's latest copy of a document, and unique for the others. Only an open job has several.
const OPEN_JOBS = `
  ALTER TABLE tercet.jobs
    ADD source text, ADD is_open boolean NOT NULL DEFAULT false, ADD is_announced boolean NOT NULL DEFAULT true,
    ADD workflow_version integer NOT NULL DEFAULT 1, ADD aged_before integer NOT NULL DEFAULT 0;
  CREATE UNIQUE INDEX jobs_open ON tercet.jobs (name, source) WHERE is_open;

  ALTER TABLE tercet.documents
    ADD taken_at timestamptz, ADD replaced integer NOT NULL DEFAULT 0, ADD retention text,
    DROP CONSTRAINT documents_id_job_key, ADD CONSTRAINT documents_by_id UNIQUE (id, job, replaced);
  CREATE INDEX documents_arrived ON tercet.documents (job, position) WHERE status = 'pending' AND taken_at IS NOT NULL;
  CREATE INDEX documents_due ON tercet.documents (job, position) WHERE retention = 'due';

  ALTER TABLE tercet.versions ADD is_erased boolean NOT NULL DEFAULT false;
  CREATE INDEX versions_without_job ON tercet.versions (pipeline, created_at) WHERE job IS NULL AND NOT is_erased;

  ALTER TABLE tercet.originals ALTER bytes DROP NOT NULL, ADD object_bytes integer;
  CREATE TABLE tercet.spending (pipeline text NOT NULL, day date NOT NULL, cost numeric NOT NULL, PRIMARY KEY (pipeline, day));
  CREATE TABLE tercet.additive_migrations (name text PRIMARY KEY);`;

const ACCESS = `
  CREATE TABLE tercet.tokens (
    name text NOT NULL,
    digest text PRIMARY KEY,
    role text NOT NULL,
    pipelines text[],
    created_at timestamptz NOT NULL DEFAULT now(),
    revoked_at timestamptz
  );
  CREATE UNIQUE INDEX tokens_by_name ON tercet.tokens (name) WHERE revoked_at IS NULL;

  CREATE TABLE tercet.actions (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at timestamptz NOT NULL DEFAULT now(),
    actor text NOT NULL,
    action text NOT NULL,
    pipeline text,
    job text,
    details json NOT NULL
  );
  ALTER TABLE tercet.reviews ADD reviewer text;`;

// Triggers, so that no statement that ends a document or changes a job's state can leave its event out. That of the
// documents waits for the commit, by when a new document has its version. A version that only moves to a newer job has not ended.
const OUTBOX = `
  CREATE TABLE tercet.deliveries (
    key bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id text NOT NULL DEFAULT 'msg_' || replace(gen_random_uuid()::text, '-', ''),
    pipeline text NOT NULL,
    document text,
    url text NOT NULL,
    secret_env text NOT NULL,
    type text NOT NULL,
    data json NOT NULL,
    status text NOT NULL DEFAULT 'pending',
    attempts integer NOT NULL DEFAULT 0,
    error text,
    created_at timestamptz NOT NULL DEFAULT now(),
    next_at timestamptz NOT NULL DEFAULT now()
  );
  CREATE INDEX deliveries_by_status ON tercet.deliveries (pipeline, status, next_at);
  CREATE INDEX deliveries_by_document ON tercet.deliveries (pipeline, document);

  CREATE FUNCTION tercet.announce(job tercet.jobs, document text, type text, data json) RETURNS void LANGUAGE sql AS $$
    INSERT INTO tercet.deliveries (pipeline, document, url, secret_env, type, data)
    SELECT job.name, document, endpoint ->> 'url', endpoint ->> 'secretEnv', type, data
    FROM jsonb_array_elements((job.options -> 'notify')::jsonb) AS endpoint WHERE endpoint -> 'on' ? type $$;

  CREATE FUNCTION tercet.announce_document() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    IF NOT EXISTS (SELECT FROM tercet.jobs WHERE key = NEW.job AND options -> 'notify' IS NOT NULL) THEN RETURN NULL; END IF;
    PERFORM tercet.announce(jobs, NEW.id, 'document.' || NEW.status, json_build_object(
      'pipeline', jobs.name, 'id', NEW.id,
      'version', (SELECT max(version) FROM tercet.versions
        WHERE pipeline = jobs.name AND id = NEW.id AND created_at <= coalesce(NEW.taken_at, jobs.registered_at)),
      'status', NEW.status,
      'rows', (SELECT coalesce(json_object_agg(stage, details -> 'stored'), '{}') FROM tercet.stage_results
        WHERE job = NEW.job AND position = NEW.position AND CASE WHEN value IS NULL THEN details ->> 'stored' IS NOT NULL END)))
    FROM tercet.jobs WHERE key = NEW.job AND (TG_OP = 'UPDATE' OR parent IS NULL)
      AND NOT (NEW.error ->> 'kind' IS NOT DISTINCT FROM 'superseded' AND EXISTS (SELECT FROM tercet.versions
        WHERE pipeline = jobs.name AND id = NEW.id AND is_current AND created_at <= coalesce(NEW.taken_at, jobs.registered_at)));
    RETURN NULL;
  END $$;
  CREATE CONSTRAINT TRIGGER announce_new AFTER INSERT ON tercet.documents INITIALLY DEFERRED
    FOR EACH ROW WHEN (NEW.status <> 'pending' AND NOT NEW.is_forgotten) EXECUTE FUNCTION tercet.announce_document();
  CREATE CONSTRAINT TRIGGER announce_change AFTER UPDATE OF status ON tercet.documents INITIALLY DEFERRED
    FOR EACH ROW WHEN (NEW.status NOT IN ('pending', OLD.status) AND NOT NEW.is_forgotten) EXECUTE FUNCTION tercet.announce_document();

  CREATE FUNCTION tercet.announce_job() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    PERFORM tercet.announce(NEW, NULL, 'job.' || replace(NEW.state, 'running', 'blocked'), json_build_object(
      'pipeline', NEW.name, 'job', NEW.id, 'state', NEW.state, 'reason', coalesce(NEW.reason ->> 'kind', NEW.obstacle),
      'done', NEW.done, 'failed', NEW.failed, 'waiting', NEW.waiting, 'total', NEW.total));
    RETURN NULL;
  END $$;
  CREATE TRIGGER announce AFTER UPDATE OF state, obstacle ON tercet.jobs FOR EACH ROW WHEN (
    CASE WHEN NEW.state = 'running' THEN NEW.obstacle <> coalesce(OLD.obstacle, '') ELSE NEW.state <> OLD.state END)
    EXECUTE FUNCTION tercet.announce_job();`;

export class Service1798588800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const changes of [OPEN_JOBS, ACCESS, OUTBOX]) await runner.query(changes);
  }

  async down(): Promise<void> {
    throw new Error('Migrations only go forward.');
  }
}
