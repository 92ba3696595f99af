import type { Attempted, Claimed } from '../../db/deliveries.ts';
import { waitInHeader } from '../../providers/error-body.ts';
import { refusalOfProxy, routeTo } from '../../providers/routes.ts';
import { withDeadline } from '../../shared/async/deadline.ts';
import { codeOf, messageOf, TercetError } from '../../shared/errors.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import type { Environment } from '../../shared/pipeline/variables.ts';
import { keysIn, signedHeaders } from './signature.ts';

export const TIMEOUT_MS = 15_000;
const [MINUTE, HOUR] = [60, 3600];
/** In seconds, after each attempt that failed. Together they last three days. */
const WAITS = [2, 10, MINUTE, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 5 * HOUR, 10 * HOUR, 14 * HOUR, 20 * HOUR, 24 * HOUR];
const GONE = 410;

/** Sends a delivery once, and says what is to become of it. It follows no redirect, and keeps nothing of the reply. */
export async function attempt(delivery: Claimed, env: Environment, signal: AbortSignal): Promise<Attempted> {
  const { key, id, url, type, createdAt, data, secretEnv, attempts } = delivery;
  function failed(error: string, { isFinal = false, leastSeconds = 0 } = {}): Attempted {
    const seconds = WAITS[attempts - 1];
    if (seconds === undefined || isFinal) return { key, status: 'failed', error, waitMs: 0 };
    const jittered = seconds * (0.9 + Math.random() / 5);
    return { key, status: 'pending', error, waitMs: 1000 * Math.max(jittered, Math.min(leastSeconds, 24 * HOUR)) };
  }

  try {
    const body = stringifyJson({ type, timestamp: createdAt, data });
    const headers = {
      'content-type': 'application/json',
      'user-agent': 'tercet',
      ...signedHeaders(id, body, keysIn(env, secretEnv)),
    };
    const { request } = await import('undici');
    const late = (): Error => new Error(`No answer within ${TIMEOUT_MS / 1000} s`);
    const reply = await withDeadline(signal, TIMEOUT_MS, late, async (own) => {
      const answer = await request(url, {
        method: 'POST',
        body,
        headers,
        signal: own,
        dispatcher: routeTo(new URL(url).hostname, env),
      });
      await answer.body.dump();
      return answer;
    });
    const { statusCode: status } = reply;
    if (status >= 200 && status < 300) return { key, status: 'delivered', error: null, waitMs: 0 };
    return failed(`HTTP ${status}`, {
      isFinal: status === GONE,
      leastSeconds: (waitInHeader(String(reply.headers['retry-after'])) || 0) / 1000,
    });
  } catch (error) {
    if (signal.aborted) return { key, status: 'pending', error: 'The worker stopped', waitMs: 0 };
    const refusal = refusalOfProxy(error);
    if (refusal) return failed(`The proxy refused it with HTTP ${refusal}`);
    return failed(error instanceof TercetError ? error.message : (codeOf(error) ?? messageOf(error)));
  }
}
