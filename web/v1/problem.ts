import { STATUS_CODES } from 'node:http';
import { Refused } from '../../client/service/refused.ts';
import { isOutage } from '../../client/service/service.ts';
import { messageOf, NotFound, TercetError } from '../../shared/errors.ts';
import { databaseFaultOf } from '../../shared/jobs/database-faults.ts';
import { ReviewError } from '../../shared/review/types.ts';
import { HttpError, statusOfFramework } from '../http.ts';

/** As RFC 9457 defines it. */
export interface Problem {
  type: 'about:blank';
  title: string;
  status: number;
  detail: string;
  errors?: { pointer: string; detail: string }[];
}

const REFUSALS: Record<Refused['reason'], number> = { 'too-large': 413, backlog: 429, conflict: 409 };

export function problemOf(error: unknown): Problem {
  const [status, detail = messageOf(error)] = judge(error);
  const errors =
    error instanceof ReviewError ? error.problems.map(({ pointer, message }) => ({ pointer, detail: message })) : [];
  return {
    type: 'about:blank',
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail,
    ...(errors.length > 0 && { errors }),
  };
}

/** What is unforeseen is not quoted, since it may tell of the servers. */
function judge(error: unknown): [status: number, detail?: string] {
  if (error instanceof HttpError) return [error.status];
  if (error instanceof Refused) return [REFUSALS[error.reason]];
  if (error instanceof ReviewError) return [error.reason === 'stale' ? 409 : 422];
  if (error instanceof NotFound) return [404];
  if (error instanceof TercetError && error.kind === 'usage') return [400];
  const status = statusOfFramework(error);
  if (status) return [status];
  const { name } = Object(error);
  if (error instanceof TercetError || isOutage(error) || databaseFaultOf(error) || name === 'ServiceError') {
    return [503, 'A server that tercet needs is not available. Send the request again later.'];
  }
  return [500, "Something unforeseen went wrong. The server's log names it."];
}
