import { startLink } from './link.ts';
import { afterTest } from './project.ts';

/** The port of a link that lasts as long as the test. */
export async function tcpProxy(port, cutsAt) {
  const link = await startLink(port, cutsAt);
  afterTest(link.close);
  return link.port;
}
