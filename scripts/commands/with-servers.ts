import { Servers } from '../../client/servers.ts';
import { tell } from '../terminal/output.ts';

/** Gives a command the servers, which start only if it uses them, and lets go of them afterwards. */
export async function withServers(
  command: (servers: Servers) => Promise<number>,
  ports?: Parameters<typeof Servers.at>[1],
): Promise<number> {
  const servers = await Servers.at({ onNotice: tell }, ports);
  try {
    return await command(servers);
  } finally {
    await servers.close();
  }
}
