import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A server's own keep-alive ends a dead connection at some time. Its client is never told. */
const SERVER_NOTICES_MS = 90_000;

/**
 * Passes connections on to a local server. One is cut when `cutsAt` is true of what its client sends. `silence` makes those that
 * exist swallow everything, as a firewall that has forgotten them does.
 */
export async function startLink(port, cutsAt = (_sent) => false) {
  const pairs = new Set();
  const sockets = new Set();
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    const pair = { client, upstream: connect({ port, host: '127.0.0.1', noDelay: true }) };
    pairs.add(pair);
    for (const socket of Object.values(pair)) {
      sockets.add(socket);
      socket.on('error', () => {});
      socket.on('close', () => {
        sockets.delete(socket);
        if (pairs.delete(pair)) for (const end of Object.values(pair)) end.destroySoon();
      });
    }
    client.on('data', (sent) => pairs.has(pair) && cutsAt(sent) && Object.values(pair).map((end) => end.destroy()));
    client.pipe(pair.upstream).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: server.address().port,
    silence() {
      for (const { client, upstream } of pairs) {
        for (const socket of [client, upstream]) socket.unpipe().resume();
        setTimeout(() => upstream.destroy(), SERVER_NOTICES_MS).unref();
      }
      pairs.clear();
    },
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
