import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { temporalProgram } from '../../client/servers.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { tell } from '../terminal/output.ts';
import { withServers } from './with-servers.ts';

export function temporal(args: string[]): Promise<number> {
  return withServers(async (servers) => {
    const program = await temporalProgram(tell);
    const { connection, namespace } = await servers.temporal();
    // Settings meant for another server, such as its key, must not reach tercet's own.
    const isOwn = !servers.env.TEMPORAL_ADDRESS;
    const inherited = Object.entries(servers.env).filter(([name]) => !(isOwn && name.startsWith('TEMPORAL_')));
    const env = {
      ...Object.fromEntries(inherited),
      TEMPORAL_ADDRESS: connection.address,
      TEMPORAL_NAMESPACE: namespace,
    };
    const [status] = await once(spawn(program, args, { env, stdio: 'inherit' }), 'exit');
    return status ?? EXIT.failed;
  });
}
