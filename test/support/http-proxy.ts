import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';

/** A forward proxy that asks for a password, and knows one host, `models.test`, which it finds on loopback. */
export async function startProxy() {
  const [seen, sockets] = [[], new Set()];
  const refusalOf = ({ headers }, host) =>
    headers['proxy-authorization'] !== `Basic ${btoa('user:secret')}` ? 407 : host === 'models.test' ? undefined : 403;
  const server = createServer((incoming, response) => {
    const { hostname, port, pathname, search } = new URL(incoming.url);
    seen.push(`${incoming.method} ${hostname}`);
    const status = refusalOf(incoming, hostname);
    if (status) return void response.writeHead(status).end();
    const { method, headers } = incoming;
    const onward = request({ host: '127.0.0.1', port, path: pathname + search, method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(onward.on('error', () => response.destroy()));
  });
  server.on('connect', (incoming, socket) => {
    const [host, port] = incoming.url.split(':');
    seen.push(`CONNECT ${host}`);
    const status = refusalOf(incoming, host);
    if (status) return void socket.end(`HTTP/1.1 ${status} No\r\n\r\n`);
    const onward = connect(
      Number(port),
      '127.0.0.1',
      () => socket.write('HTTP/1.1 200 OK\r\n\r\n') && socket.pipe(onward).pipe(socket),
    );
    for (const side of [socket, onward]) sockets.add(side.on('error', () => {}));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => {
    for (const socket of sockets) socket.destroy();
    server.close().closeAllConnections();
  };
  return { url: `http://user:secret@127.0.0.1:${server.address().port}`, seen, close };
}
