import { codeOf, messageOf, TercetError } from '../errors.ts';
import type { Failure } from './job.ts';

/** The database that an error came from. */
export interface Origin {
  /** The variable that holds its URL. */
  setting: string;
  /** Whether the connection is for tercet's own tables, and not for a `store` step's. */
  isOwn: boolean;
}

/** Why a database that answers will not do what it is asked. */
export interface DatabaseFault extends Pick<Failure, 'kind' | 'message'> {
  /** A job waits where the fault may pass by itself, as in a failover, and where a pause could not be written. */
  waits: boolean;
}

interface Diagnosis {
  codes: RegExp;
  kind: string;
  state: string;
  remedy: string;
  mayPass?: true;
}

const DIAGNOSES: Diagnosis[] = [
  {
    codes: /^25006/,
    kind: 'database-read-only',
    state: 'is read-only',
    remedy: 'Make it writable, or have its URL lead to the primary server',
    mayPass: true,
  },
  { codes: /^53100/, kind: 'database-full', state: 'has a full disk', remedy: 'Free some space', mayPass: true },
  {
    codes: /^53300/,
    kind: 'database-busy',
    state: 'has no connection to spare',
    remedy: 'Close some, raise its limit, or lower pool_size in its URL',
    mayPass: true,
  },
  { codes: /^3D000/, kind: 'database-missing', state: 'does not exist', remedy: 'Restore it, or correct its URL' },
  {
    codes: /^28/,
    kind: 'database-login',
    state: 'refuses the login',
    remedy: 'Let the user log in again, or correct the URL and restart the workers',
  },
  { codes: /^42501/, kind: 'database-denied', state: 'denies its user a right', remedy: 'Grant that right' },
  {
    codes: /^(42P01|42703|3F000)/,
    kind: 'database-changed',
    state: 'has lost a table or a column',
    remedy: 'Restore it',
  },
];
const REFUSED: Omit<Diagnosis, 'codes'> = { kind: 'database-refused', state: 'refuses its work', remedy: 'Mend that' };
/** The SQLSTATEs of lost connections, rolled-back transactions, lacking resources, shutdowns, timeouts and a read-only server. */
export const PASSING = /^(08|40|53|57|55P03|25P03|25006)/;

const origins = new WeakMap<object, Origin>();

/** The first note holds, since work in one database's transaction may ask another. */
export function noteOrigin(error: unknown, origin: Origin): void {
  if (typeof error === 'object' && error !== null && !origins.has(error)) origins.set(error, origin);
}

export function databaseFaultOf(error: unknown): DatabaseFault | undefined {
  const chain = causesOf(error);
  const origin = chain.map((one) => origins.get(one)).findLast(Boolean);
  if (!origin) return undefined;
  const refusal = chain.find((one) => 'severity' in one);
  if (!refusal) {
    // A store has looked at its tables, and says itself what is wrong with them.
    const isUnfit = !origin.isOwn && error instanceof TercetError && error.kind === 'usage';
    return isUnfit ? { kind: REFUSED.kind, message: error.message, waits: false } : undefined;
  }
  const code = codeOf(refusal) ?? '';
  // Any other statement that fails on tercet's own tables is a bug, unless the server is closed or damaged.
  const isRefused = origin.isOwn ? /^(55000|58|XX00[12])/.test(code) : !PASSING.test(code);
  const diagnosis = DIAGNOSES.find(({ codes }) => codes.test(code)) ?? (isRefused ? REFUSED : undefined);
  return diagnosis && faultFrom(diagnosis, origin, messageOf(refusal));
}

/** For when no statement has failed: without writing, workers cannot say what holds them up. */
export function ownDatabaseIsReadOnly(): Failure {
  const origin = { setting: 'TERCET_DATABASE_URL', isOwn: true };
  return waitingFor(faultFrom(DIAGNOSES[0] as Diagnosis, origin, 'transaction_read_only is on'));
}

export function waitingFor({ kind, message }: DatabaseFault, step: string | null = null): Failure {
  return { step, kind, message: `${message} The job waits for that, and loses nothing.` };
}

function faultFrom(diagnosis: Omit<Diagnosis, 'codes'>, { setting, isOwn }: Origin, cause: string): DatabaseFault {
  const { kind, state, remedy, mayPass = false } = diagnosis;
  const database = isOwn ? "tercet's own database" : `The database of ${setting}`;
  return { kind, message: `${database} ${state} (${cause}). ${remedy}.`, waits: mayPass || isOwn };
}

function causesOf(error: unknown): object[] {
  if (typeof error !== 'object' || error === null) return [];
  return [error, ...('cause' in error ? causesOf(error.cause) : [])];
}
