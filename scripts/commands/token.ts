import { Tokens } from '../../client/tokens.ts';
import type { Role } from '../../shared/access.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { print, printList, tell } from '../terminal/output.ts';
import { dateTime } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

export function createToken(name: string, { role, pipeline }: { role: Role; pipeline?: string[] }): Promise<number> {
  return withServers(async (servers) => {
    await print(
      await new Tokens(servers).create(name, { role, pipelines: pipeline?.flatMap((names) => names.split(',')) }),
    );
    return EXIT.done;
  });
}

export function listTokens({ json }: { json?: boolean }): Promise<number> {
  return withServers(async (servers) => {
    const tokens = await new Tokens(servers).list();
    await printList(tokens, json, {
      header: ['token', 'role', 'pipelines', 'created', 'revoked'],
      rowOf: ({ name, role, pipelines, createdAt, revokedAt }) => [
        name,
        role,
        pipelines?.join(', ') ?? 'all',
        dateTime(createdAt),
        revokedAt ? dateTime(revokedAt) : '',
      ],
      none: 'There are no tokens yet. `tercet token create NAME --role ROLE` makes one.',
    });
    return EXIT.done;
  });
}

export function revokeToken(name: string): Promise<number> {
  return withServers(async (servers) => {
    await new Tokens(servers).revoke(name);
    tell(`The token "${name}" is revoked.`);
    return EXIT.done;
  });
}
