import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, TercetError } from '../../shared/errors.ts';

export const LOOPBACK = '127.0.0.1';

/** Below the ports that systems give to outgoing connections, one of which could take ours during a restart. */
const FREE_RANGE = [20_000, 32_000] as const;

/** The port asked for, or an error; when none is asked for, the one used before if it is free, or else any. */
export async function choosePort(purpose: string, asked?: number, remembered?: number): Promise<number> {
  if (asked !== undefined) {
    const refusal = await lastingRefusal(asked);
    if (!refusal) return asked;
    const reason = refusal === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${refusal})`;
    throw new TercetError('server', `Port ${asked}, asked for ${purpose}, ${reason}: choose another port.`);
  }
  if (remembered !== undefined && !(await lastingRefusal(remembered))) return remembered;
  for (let tries = 0; tries < 100; tries++) {
    const port = randomInt(...FREE_RANGE);
    if (!(await refusalOf(port))) return port;
  }
  throw new TercetError('server', `No port on ${LOOPBACK} can be opened for ${purpose}: check the loopback network.`);
}

/** A server that was just killed keeps its port for a moment. */
async function lastingRefusal(port: number): Promise<string | undefined> {
  if (!(await refusalOf(port))) return undefined;
  await sleep(500);
  return refusalOf(port);
}

function refusalOf(port: number): Promise<string | undefined> {
  return new Promise((resolve) => {
    const probe = createServer((socket) => socket.destroy());
    probe.on('error', (error) => resolve(codeOf(error) ?? 'unknown error'));
    probe.listen(port, LOOPBACK, () => probe.close(() => resolve(undefined)));
  });
}
