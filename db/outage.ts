import { codeOf, messageOf } from '../shared/errors.ts';
import { PASSING } from '../shared/jobs/database-faults.ts';
import { ObjectStoreAway } from './object-store.ts';

const NETWORK = /^(ECONN|EPIPE|ETIMEDOUT|EHOST|ENET|ENOTFOUND|EAI_AGAIN)/;
const MESSAGES = /connection terminated|timeout exceeded|timeout expired|not queryable|already released/i;

/** Whether the server gave up on a statement, by `statement_timeout` or `lock_timeout`. The same one may never get through. */
export function isStatementTimeout(error: unknown): boolean {
  return ['57014', '55P03'].includes(codeOf(error) ?? '');
}

/** Whether the server is away, so that the same work will succeed when it is back. */
export function isOutage(error: unknown): boolean {
  if (isStatementTimeout(error)) return false;
  const code = codeOf(error) ?? '';
  return (
    error instanceof ObjectStoreAway || NETWORK.test(code) || PASSING.test(code) || MESSAGES.test(messageOf(error))
  );
}
