import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { afterTest } from './project.ts';

/** Passes connections on to a local server. One is cut when `cutsAt` is true of what its client sends. */
export async function tcpProxy(port, cutsAt = (_sent) => false) {
  const sockets = new Set();
  const server = createServer((client) => {
    const upstream = connect(port, '127.0.0.1');
    for (const socket of [client, upstream]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => [client, upstream].map((end) => end.destroy()));
    }
    client.on('data', (sent) => (cutsAt(sent) ? client.destroy() : upstream.write(sent)));
    upstream.pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}
