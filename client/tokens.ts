import { hash, randomBytes } from 'node:crypto';
import { groupedLoader } from '../activities/runtime/grouped-loader.ts';
import { listPipelines } from '../db/document-history.ts';
import { findTokens, insertToken, listTokens, revokeToken, type TokenEntry } from '../db/tokens.ts';
import { type Attribution, type Caller, ROLES, type Role } from '../shared/access.ts';
import { NotFound, TercetError } from '../shared/errors.ts';
import { didYouMean } from '../shared/suggest.ts';
import { recordAction } from './actions.ts';
import { checkChoice } from './choices.ts';
import type { Servers } from './servers.ts';

export type { TokenEntry };

/** A token is random and long, so a slow hash would add nothing. */
const digestOf = (token: string): string => hash('sha256', token);

/** The tokens that open the API. */
export class Tokens {
  private readonly find = groupedLoader(async (digests: string[]) =>
    findTokens(await this.servers.database(), digests),
  );

  /** @internal Use `tercet.tokens`. */
  constructor(private readonly servers: Servers) {}

  /**
   * Gives the new token, which cannot be read again.
   * @param options.pipelines the names of those that it is for. Default: all.
   */
  async create(
    name: string,
    { role, pipelines, ...who }: Attribution & { role: Role; pipelines?: string[] },
  ): Promise<string> {
    if (!/^[^\p{Cc}\p{Cs}]{1,100}$/u.test(name))
      throw new TercetError('usage', "A token's name is 1 to 100 characters on one line.");
    checkChoice('role', role, ROLES);
    if (pipelines?.length === 0)
      throw new TercetError('usage', 'Name at least one pipeline, or leave the list out for all.');
    const token = `tercet_${randomBytes(32).toString('base64url')}`;
    if (
      !(await insertToken(await this.servers.database(), digestOf(token), { name, role, pipelines: pipelines ?? null }))
    ) {
      throw new TercetError('usage', `There is a token "${name}" already. Revoke it, or choose another name.`);
    }
    const known = pipelines ? await listPipelines(await this.servers.database()) : [];
    for (const unknown of pipelines?.filter((pipeline) => !known.includes(pipeline)) ?? [])
      this.servers.options.onNotice(`No pipeline "${unknown}" has run here yet.${didYouMean(unknown, known)}`);
    await recordAction(this.servers, who, { action: 'token.create', details: { name, role, pipelines } });
    return token;
  }

  /** Oldest first, with those that were revoked. */
  async list(): Promise<TokenEntry[]> {
    return listTokens(await this.servers.database());
  }

  /** It is refused from the next request on, by every server. */
  async revoke(name: string, who: Attribution = {}): Promise<void> {
    if (!(await revokeToken(await this.servers.database(), name))) {
      throw new NotFound(`There is no token "${name}" in force. \`tercet token list\` shows them.`);
    }
    await recordAction(this.servers, who, { action: 'token.revoke', details: { name } });
  }

  /** Whose it is, if it is in force. */
  async verify(token: string): Promise<Caller | undefined> {
    const found = await this.find(digestOf(token));
    return found && { name: found.name, role: found.role, pipelines: found.pipelines };
  }
}
