import { EXIT } from '../terminal/interrupt.ts';
import { tell } from '../terminal/output.ts';
import { withServers } from './with-servers.ts';

export function stop(): Promise<number> {
  return withServers(async (servers) => {
    tell((await servers.stop()) ? 'Stopped the servers.' : `No servers were running in ${servers.home}.`);
    return EXIT.done;
  });
}
