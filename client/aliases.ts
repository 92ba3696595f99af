import { type AliasEntry, listAliases, removeAliases } from '../db/aliases.ts';
import { TercetError } from '../shared/errors.ts';
import { knownPipeline } from './documents/known-pipeline.ts';
import type { Servers } from './servers.ts';

export type { AliasEntry };

const PAGE = 1000;

/** The spellings that a pipeline's `match` steps do not ask about again. */
export class Aliases {
  /** @internal Use `tercet.aliases`. */
  constructor(
    private readonly servers: Servers,
    private readonly pipeline: string,
  ) {}

  /** Oldest first, streamed. */
  async *list(): AsyncIterable<AliasEntry> {
    const [{ name }, database] = await Promise.all([
      knownPipeline(this.servers, this.pipeline),
      this.servers.database(),
    ]);
    for (let page = await listAliases(database, name, 0, PAGE); page.length > 0; ) {
      yield* page;
      page = await listAliases(database, name, (page.at(-1) as AliasEntry).id, PAGE);
    }
  }

  /** All of them, or none if one is unknown. */
  async remove(ids: readonly number[]): Promise<void> {
    if (!ids.every(Number.isSafeInteger))
      throw new TercetError('usage', 'An alias is removed by its id, which is a number.');
    const [{ name }, database] = await Promise.all([
      knownPipeline(this.servers, this.pipeline),
      this.servers.database(),
    ]);
    await database.transaction(async (sql) => {
      const removed = await removeAliases(sql, name, [...ids]);
      const unknown = ids.filter((id) => !removed.includes(id));
      if (unknown.length > 0)
        throw new TercetError('usage', `${name} has no alias ${unknown.join(', ')}. \`tercet aliases\` lists them.`);
    });
  }
}
