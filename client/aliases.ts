import { type AliasEntry, listAliases, removeAliases } from '../db/aliases.ts';
import type { Attribution } from '../shared/access.ts';
import { NotFound, TercetError } from '../shared/errors.ts';
import { allPages, numbersIn, type Page, type PageOptions, readPage } from '../shared/page.ts';
import { recordAction } from './actions.ts';
import { knownPipeline, type PipelineName } from './documents/known-pipeline.ts';
import type { Servers } from './servers.ts';

export type { AliasEntry };

/** The spellings that a pipeline's `match` steps do not ask about again. */
export class Aliases {
  /** @internal Use `tercet.aliases`. */
  constructor(
    private readonly servers: Servers,
    private readonly pipeline: PipelineName,
  ) {}

  /** Oldest first, streamed. */
  list(): AsyncIterable<AliasEntry> {
    return allPages((options) => this.page(options));
  }

  async page(options: PageOptions = {}): Promise<Page<AliasEntry>> {
    const [after = 0] = numbersIn(options);
    const { name } = await knownPipeline(this.servers, this.pipeline);
    const database = await this.servers.database();
    return readPage(
      options,
      (most) => listAliases(database, name, after, most),
      ({ id }) => id,
    );
  }

  /** All of them, or none if one is unknown. */
  async remove(ids: readonly number[], who: Attribution = {}): Promise<void> {
    if (!ids.every(Number.isSafeInteger))
      throw new TercetError('usage', 'An alias is removed by its id, which is a number.');
    const { name } = await knownPipeline(this.servers, this.pipeline);
    const database = await this.servers.database();
    await database.transaction(async (sql) => {
      const removed = await removeAliases(sql, name, [...ids]);
      const unknown = ids.filter((id) => !removed.includes(id));
      if (unknown.length > 0)
        throw new NotFound(`${name} has no alias ${unknown.join(', ')}. \`tercet aliases\` lists them.`);
    });
    await recordAction(this.servers, who, { action: 'aliases.remove', pipeline: name, details: { ids } });
  }
}
