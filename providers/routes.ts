import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { rootCertificates } from 'node:tls';
import type { Agent, Dispatcher } from 'undici';
import { messageOf, TercetError } from '../shared/errors.ts';
import type { Environment } from '../shared/pipeline/variables.ts';

const load = createRequire(import.meta.url);
// Node's own fetch gives up on a slow model after 300 s, whatever the timeout says.
const PATIENT = { headersTimeout: 0, bodyTimeout: 0 };
const LOOPBACK = /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/i;
const dispatchers = new Map<string, Dispatcher>();

/** The way to a host: direct, or through the proxy that the environment names. `.env` counts too, which Node would not heed. */
export function routeTo(hostname: string, env: Environment): Dispatcher {
  const [httpProxy = '', httpsProxy = '', noProxy = ''] = proxiesFor(hostname, env);
  const { NODE_EXTRA_CA_CERTS: authorities = '' } = env;
  const key = `${httpProxy} ${httpsProxy} ${noProxy} ${authorities}`;
  const known = dispatchers.get(key);
  if (known) return known;
  const options = { ...PATIENT, ...(authorities && { connect: { ca: trustedWith(authorities) } }) };
  const dispatcher: Dispatcher =
    httpProxy || httpsProxy
      ? new (load('undici').EnvHttpProxyAgent)({
          ...options,
          ...{ httpProxy: urlOf(httpProxy), httpsProxy: urlOf(httpsProxy), noProxy },
          // Most proxies open tunnels to port 443 only.
          proxyTunnel: false,
          proxyTls: options.connect,
        })
      : new (loadAgent())(options);
  dispatchers.set(key, dispatcher);
  return dispatcher;
}

/** The whole package takes ten times as long to load. */
export function loadAgent(): typeof Agent {
  return load('undici/lib/dispatcher/agent.js');
}

/** The values of `HTTP_PROXY`, `HTTPS_PROXY` and `NO_PROXY`, in either case. None for loopback. */
function proxiesFor(hostname: string, env: Environment): string[] {
  const read = (name: string): string => (env[name] || env[name.toUpperCase()] || '').trim();
  return LOOPBACK.test(hostname) ? [] : ['http_proxy', 'https_proxy', 'no_proxy'].map(read);
}

/** For a message about a host that cannot be reached. Which way a request takes is the dispatcher's to decide. */
export function goesByProxy(hostname: string, env: Environment): boolean {
  const [httpProxy, httpsProxy, noProxy = ''] = proxiesFor(hostname, env);
  const exempts = (entry: string): boolean =>
    entry === '*' || `.${hostname}`.endsWith(`.${entry.replace(/^\*?\.|:\d+$/g, '')}`);
  return (
    Boolean(httpProxy || httpsProxy) &&
    !noProxy
      .toLowerCase()
      .split(/[\s,]+/)
      .some(exempts)
  );
}

function urlOf(proxy: string): string {
  const url = proxy === '' || proxy.includes('://') ? proxy : `http://${proxy}`;
  if (url === '' || (/^https?:/i.test(url) && URL.canParse(url))) return url;
  throw new TercetError(
    'usage',
    'HTTPS_PROXY and HTTP_PROXY must be URLs such as http://user:password@proxy.example:3128.',
  );
}

function trustedWith(file: string): string[] {
  try {
    return [...rootCertificates, readFileSync(file, 'utf8')];
  } catch (error) {
    throw new TercetError(
      'usage',
      `Cannot read NODE_EXTRA_CA_CERTS (${messageOf(error)}). Name a file of PEM certificates, or unset it.`,
    );
  }
}

/** The status with which a proxy has refused. A tunnel's comes as an abort, and would pass for a cancellation. */
export function refusalOfProxy(error: unknown): string | undefined {
  return /^Proxy [a-z ]+ \((\d+)\)/i.exec(messageOf(error))?.[1];
}
