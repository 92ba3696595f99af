import { codeOf, messageOf } from '../shared/errors.ts';
import { ObjectStoreAway } from './object-store.ts';

// Network errors; then the SQLSTATE classes for connections, rolled-back transactions, resources and shutdowns; a read-only
// server; a transaction that was left idle.
const CODES = /^(ECONN|EPIPE|ETIMEDOUT|EHOST|ENET|ENOTFOUND|EAI_AGAIN|08|40|53|57|25006|25P03)/;
const MESSAGES = /connection terminated|timeout exceeded|timeout expired|not queryable|already released/i;

/** Whether the server gave up on a statement, by `statement_timeout` or `lock_timeout`. The same one may never get through. */
export function isStatementTimeout(error: unknown): boolean {
  return ['57014', '55P03'].includes(codeOf(error) ?? '');
}

/** Whether the server is away, so that the same work will succeed when it is back. */
export function isOutage(error: unknown): boolean {
  if (isStatementTimeout(error)) return false;
  return error instanceof ObjectStoreAway || CODES.test(codeOf(error) ?? '') || MESSAGES.test(messageOf(error));
}
