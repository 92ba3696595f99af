import { codeOf, messageOf } from '../shared/errors.ts';

// Network errors; then the SQLSTATE classes for connections, rolled-back transactions, resources and shutdowns.
const CODES = /^(ECONN|EPIPE|ETIMEDOUT|EHOST|ENET|ENOTFOUND|EAI_AGAIN|08|40|53|57|25006)/;
const MESSAGES = /connection terminated|timeout exceeded|timeout expired|not queryable|already released/i;

/** Whether the same database work may well succeed later. */
export function isOutage(error: unknown): boolean {
  return CODES.test(codeOf(error) ?? '') || MESSAGES.test(messageOf(error));
}
