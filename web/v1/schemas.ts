// What the API answers, for its OpenAPI document. Later releases may add keys, so no object is closed.
import { z } from 'zod';
import { DELIVERY_STATUSES } from '../../client/deliveries.ts';
import { ROLES } from '../../shared/access.ts';
import { EVENT_TYPES } from '../../shared/jobs/notify.ts';

export const components = z.registry<{ id: string }>();

function named<Shape extends z.ZodRawShape>(id: string, shape: Shape): z.ZodObject<Shape, z.core.$loose> {
  const schema = z.looseObject(shape);
  components.add(schema, { id });
  return schema;
}

const pageOf = (id: string, item: z.ZodType, more: z.ZodRawShape = {}): z.ZodType =>
  named(id, {
    ...more,
    items: z.array(item),
    next: z.string().optional().describe('The `after` of the next page, if there is one.'),
  });

const time = z.iso.datetime();
const object = z.record(z.string(), z.unknown());
const strings = z.array(z.string());
const status = z.enum(['pending', 'waiting', 'completed', 'skipped', 'failed', 'cancelled']);
const confidence = z.number().nullable();

export const Problem = named('Problem', {
  type: z.string(),
  title: z.string(),
  status: z.int(),
  detail: z.string().describe('The cause, and the remedy.'),
  errors: z.array(z.object({ pointer: z.string(), detail: z.string() })).optional(),
});

const Failure = named('Failure', { step: z.string().nullable(), kind: z.string(), message: z.string() });
const Reason = named('Reason', { message: z.string(), path: z.string().optional() });
const Rows = named('StoredRows', {
  action: z.enum(['inserted', 'updated', 'unchanged', 'skipped']),
  keys: z.array(object),
});
const Field = named('FieldReport', { confidence: z.number(), evidence: object.nullish() });
const Candidate = named('MatchCandidate', { key: object });
const Match = named('Match', { key: object.nullable(), confidence, candidates: z.array(Candidate) });
export const Matches = z.record(z.string(), Match);
export const Candidates = z.array(Candidate);

export const Receipt = named('Receipt', { id: z.string(), status });

export const Result = named('Result', {
  id: z.string(),
  status,
  data: z.unknown().describe('The record. Its numbers keep all their digits.'),
  confidence,
  probabilityCorrect: z.number().optional().describe('With a profile: the chance that no value is wrong or missing.'),
  critical: z.object({ fields: strings, probabilityCorrect: z.number() }).optional(),
  fields: z.record(z.string(), Field).describe('By JSON Pointer.'),
  disputes: z.array(object),
  steps: z.record(z.string(), z.object({ status })),
  warnings: strings,
  error: Failure.nullable(),
  rows: z.record(z.string(), Rows).describe('By store step.'),
  matches: Matches.optional(),
  held: z.object({ step: z.string(), reasons: z.array(Reason) }).optional(),
  parts: strings.optional(),
  parent: z.string().optional(),
  pages: z.array(z.int()).optional(),
  name: z.string().optional().describe('Of its file.'),
  version: z.int().optional(),
  job: z.string().nullish(),
});
export const ResultPage = pageOf('ResultPage', Result);

export const History = z.array(
  named('DocumentEvent', { at: time, version: z.int().nullable(), type: z.enum(['version', 'job', 'decision']) }),
);
export const Forgotten = named('Forgotten', {
  ids: strings,
  rows: z.record(z.string(), z.int()),
  kept: strings,
  unreached: strings,
});

export const Job = named('Job', {
  id: z.string(),
  pipeline: z.string(),
  purpose: z.enum(['evaluation', 'reopening']).nullable(),
  state: z.enum(['running', 'paused', 'waiting', 'completed', 'failed', 'cancelled']),
  isOpen: z.boolean(),
  reason: Failure.nullable(),
  done: z.int(),
  failed: z.int(),
  waiting: z.int(),
  total: z.int(),
  calls: z.int(),
  cachedCalls: z.int(),
  cost: z.number().nullable().describe('In USD.'),
  budget: z.number().nullable(),
  parent: z.string().nullable(),
  continuations: strings,
  createdAt: time,
  finishedAt: time.nullable(),
});
export const JobPage = pageOf('JobPage', Job);
export const Report = named('JobReport', {});
export const Steps = z.array(
  named('StepOutcome', { name: z.string(), completed: z.int(), skipped: z.int(), failed: z.int() }),
);

const held = { position: z.int(), id: z.string(), step: z.string(), confidence };
export const Claim = named('Claim', { by: z.string(), holder: z.string() });
const Waiting = named('Waiting', {
  pipeline: z.string(),
  job: z.string(),
  ...held,
  name: z.string().nullable(),
  reason: z.string().nullable(),
  claim: Claim.nullable(),
});
export const WaitingPage = pageOf('WaitingPage', Waiting, { total: z.int().describe('On all pages.') });
export const Queues = z.array(named('Queue', { name: z.string(), waiting: z.int(), steps: strings }));
export const QueuePage = pageOf('QueuePage', named('QueueEntry', held));
const version = z.int().describe('To be given back with the decision.');
const record = {
  reasons: z.array(Reason),
  data: z.unknown(),
  fields: z.record(z.string(), Field),
  candidates: z.record(z.string(), z.array(z.object({ value: z.unknown(), models: strings }))),
  matches: Matches.optional(),
  duplicateOf: z.object({ row: z.string(), document: z.string().optional(), values: object.optional() }).optional(),
  warnings: strings,
};
export const ReviewItem = named('ReviewItem', { ...held, version, text: z.string(), ...record });
export const DocumentView = named('DocumentView', {
  id: z.string(),
  name: z.string(),
  status,
  job: z.string().nullable(),
  hold: z.object({ position: z.int(), step: z.string(), version, isBundle: z.boolean() }).optional(),
  ...record,
  pages: z.array(z.object({ page: z.int().optional(), file: z.string().optional(), hasImage: z.boolean() })),
  draft: object.optional(),
});
export const Reading = named('Reading', { text: z.string(), parts: z.array(object).nullable() });
export const Reopened = named('Reopened', { job: z.string(), position: z.int() });
export const Drafts = z.array(
  named('DraftEntry', { id: z.string(), name: z.string().nullable(), isWaiting: z.boolean(), savedAt: time }),
);

export const DeliveryPage = pageOf(
  'DeliveryPage',
  named('Delivery', {
    id: z.string(),
    type: z.enum(EVENT_TYPES),
    data: object,
    url: z.string(),
    status: z.enum(DELIVERY_STATUSES),
    attempts: z.int(),
    error: z.string().nullable(),
    createdAt: time,
    nextAttemptAt: time.nullable(),
  }),
);
export const Retried = named('Retried', { count: z.int() });
export const AliasPage = pageOf(
  'AliasPage',
  named('Alias', { id: z.int(), field: z.string(), values: object, pick: z.unknown() }),
);
export const ActionPage = pageOf(
  'ActionPage',
  named('Action', {
    at: time,
    by: z.string(),
    action: z.string(),
    pipeline: z.string().nullable(),
    job: z.string().nullable(),
    details: object,
  }),
);
export const Caller = named('Caller', {
  name: z.string(),
  role: z.enum(ROLES),
  pipelines: strings.describe('Those that it may use here.'),
});

export const WebhookEvent = named('Event', {
  type: z.enum(EVENT_TYPES),
  timestamp: time,
  data: z.union([
    z.looseObject({ pipeline: z.string(), id: z.string(), version: z.int(), status, rows: z.record(z.string(), Rows) }),
    z.looseObject({ pipeline: z.string(), job: z.string(), state: z.string(), reason: z.string().nullable() }),
  ]),
});
