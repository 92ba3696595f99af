import { once } from 'node:events';
import { LOOPBACK } from '../../client/own-servers/ports.ts';
import { Service, type ServiceOptions } from '../../client/service/service.ts';
import type { Served, WebServer } from '../../web/server.ts';
import { serveService } from '../../web/service-site.ts';
import { interruption } from '../terminal/interrupt.ts';
import { print } from '../terminal/output.ts';
import { type DaemonFlags, runDaemon } from './daemon.ts';

type ServeFlags = DaemonFlags & ServiceOptions & { port: number; maxUpload?: number };

export function serve(files: string[], { port, maxUpload, ...flags }: ServeFlags): Promise<number> {
  return runDaemon(flags, async ({ log, graceMs, ...hooks }) => {
    function onRequest(served: Served): void {
      const { method, route, status, fault } = served;
      log.write(
        status >= 500 ? 'error' : 'info',
        'request',
        `${method} ${route ?? '?'} ${status}${fault ? ` (${fault})` : ''}`,
        served,
      );
    }
    const options = { ...flags, ...hooks, maxBytes: maxUpload && Math.round(maxUpload * 1_000_000) };
    const service = await Service.load(files, options);
    let server: WebServer | undefined;
    try {
      // A port that is taken is found before this process makes its version of the pipelines the current one.
      server = await serveService(service, { host: flags.host ?? LOOPBACK, port, onRequest });
      await service.start(options);
      const stopped = once(interruption(), 'abort');
      const [{ url }, pipelines] = [server, [...service.intakes.keys()]];
      log.write('info', 'started', `Serving ${pipelines.join(', ')} at ${url}`, { url, pipelines });
      if (!(await service.tokens.list()).some(({ revokedAt }) => !revokedAt)) {
        log.write('warn', 'notice', 'There is no token yet. `tercet token create NAME --role submit` makes one.');
      }
      await print(url);
      await Promise.race([stopped, service.broken]);
      log.write(
        'info',
        'draining',
        'Stopping once the requests and calls in flight are in. Press Ctrl-C again to drop them.',
      );
    } finally {
      await service.close(async () => server?.close(), graceMs);
    }
  });
}
