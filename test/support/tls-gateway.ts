import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { afterTest, folderWith } from './project.ts';

const SERVER_NAME = 'temporal.test';

/** A self-signed certificate, which the other side trusts as its own authority. */
export function certify(folder, name) {
  const [key, cert] = ['key', 'pem'].map((ending) => join(folder, `${name}.${ending}`));
  const flags = `-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=${name}
    -addext subjectAltName=DNS:${name} -addext basicConstraints=CA:FALSE`;
  execFileSync('openssl', ['req', ...flags.split(/\s+/), '-keyout', key, '-out', cert], { stdio: 'pipe' });
  return { key, cert };
}

/** Stands before Temporal as Temporal Cloud does: it wants a client certificate, and notes each request's key. */
export async function tlsGateway(temporalAddress) {
  const { folder } = folderWith();
  const [own, client] = [certify(folder, SERVER_NAME), certify(folder, 'client.test')];
  const [key, cert, ca] = [own.key, own.cert, client.cert].map((path) => readFileSync(path));
  const server = createSecureServer({ key, cert, ca, requestCert: true });
  const temporal = connect(`http://${temporalAddress}`);
  const requests: { method: string; authorization?: string }[] = [];

  server.on('stream', (stream, headers) => {
    requests.push({ method: headers[':path'].split('/').at(-1), authorization: headers.authorization });
    const upstream = temporal.request({ ...headers, ':scheme': 'http' });
    let trailers = {};
    upstream.on('trailers', (sent) => (trailers = sent));
    upstream.on('response', (sent) => {
      if (stream.closed) return;
      const isWhole = 'grpc-status' in sent;
      stream.respond(sent, { endStream: isWhole, waitForTrailers: !isWhole });
      if (!isWhole) upstream.pipe(stream);
    });
    stream.on('wantTrailers', () => stream.sendTrailers(trailers)).on('close', () => upstream.close(8));
    for (const side of [stream, upstream]) side.on('error', () => {});
    stream.pipe(upstream);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => {
    temporal.destroy();
    server.close();
  });

  const env = {
    TEMPORAL_ADDRESS: `127.0.0.1:${server.address().port}`,
    TEMPORAL_TLS_SERVER_NAME: SERVER_NAME,
    TEMPORAL_TLS_SERVER_CA_CERT_PATH: own.cert,
    TEMPORAL_TLS_CLIENT_CERT_PATH: client.cert,
    TEMPORAL_TLS_CLIENT_KEY_PATH: client.key,
  };
  return { env, requests };
}
