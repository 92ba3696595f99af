import type { Resources } from '../../activities/runtime/resources.ts';
import { openStore } from '../../activities/user-tables/open-store.ts';
import type { Sql, Transactional } from '../../db/connections.ts';
import { loadPipeline } from '../../loader/load.ts';
import { TercetError } from '../../shared/errors.ts';

/** The statements that a pipeline's stores run in new databases. The stores themselves write them, so none can differ. */
export async function sqlOf(file: string, onNotice: (message: string) => void): Promise<string> {
  const loaded = await loadPipeline(file, {}, onNotice);
  const databases = new Map<string, NewDatabase>();
  for (const step of loaded.pipeline.steps) {
    if (step.type !== 'store') continue;
    const title = step.databaseUrlEnv ?? "tercet's own database";
    const database = databases.get(title) ?? new NewDatabase();
    databases.set(title, database);
    const resources: Pick<Resources, 'targetOf'> = { targetOf: async () => database };
    await openStore(resources as Resources, loaded, step);
  }
  if (databases.size === 0) {
    throw new TercetError('usage', `${file} makes no tables. Add a step such as { name: save, type: store }.`);
  }
  return [...databases].map(([title, { statements }]) => [`-- In ${title}`, ...statements].join('\n')).join('\n\n');
}

/** Never connects. It answers as a database would that has nothing but the schema `public`, and notes every change. */
class NewDatabase implements Transactional {
  /** Each once: a store that shares a table with an earlier one would find it made. */
  readonly statements = new Set<string>();

  readonly query: Sql['query'] = async <Row>(sql: string, parameters: unknown[] = []) =>
    this.answer(sql, parameters) as Row[];

  transaction<Value>(work: (sql: Sql) => Promise<Value>): Promise<Value> {
    return work(this);
  }

  private answer(sql: string, parameters: unknown[]): object[] {
    if (/^(CREATE|ALTER|COMMENT) /.test(sql)) this.statements.add(`${sql};`);
    else if (sql.includes('current_schemas(')) return [{ name: 'public' }];
    else if (sql.endsWith(' AS exists')) return [{ exists: false }];
    else if (sql.endsWith(' AS missing')) return [{ missing: parameters[0] !== '"public"' }];
    return [];
  }
}
