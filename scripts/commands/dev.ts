import { once } from 'node:events';
import { EXIT, interruption } from '../terminal/interrupt.ts';
import { print, tell } from '../terminal/output.ts';
import { table } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

export function dev({
  port,
  uiPort,
  databasePort,
}: {
  port?: number;
  uiPort?: number;
  databasePort?: number;
}): Promise<number> {
  return withServers(
    async (servers) => {
      const [{ connection, uiUrl }, { url }] = await Promise.all([servers.temporal(), servers.database()]);
      const ended = AbortSignal.any([interruption(), servers.lost]);
      const rows = [
        ['Temporal', connection.address ?? ''],
        ...(uiUrl ? [['Its web page', uiUrl]] : []),
        ['PostgreSQL', servers.env.TERCET_DATABASE_URL ? 'as in TERCET_DATABASE_URL' : url],
      ];
      await print(table(undefined, rows));
      tell('The servers stay up until Ctrl-C.');
      const keepAlive = setInterval(() => {}, 60_000);
      if (!ended.aborted) await once(ended, 'abort');
      clearInterval(keepAlive);
      return EXIT.done;
    },
    { temporal: port, ui: uiPort, postgres: databasePort },
  );
}
