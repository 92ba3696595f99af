import type { KeyPath } from '../shared/pipeline/problems.ts';
import type { SourceOf } from '../shared/pipeline/step-source.ts';
import type { StoreStep } from '../shared/pipeline/steps.ts';
import { sqlName } from '../shared/tables/names.ts';
import { planTables } from '../shared/tables/plan.ts';
import type { LoadContext } from './load-context.ts';
import { type PrecedingSteps, valueNamedBy } from './preceding-steps.ts';

export async function loadStore(
  source: SourceOf<'store'>,
  at: KeyPath,
  before: PrecedingSteps,
  context: LoadContext,
): Promise<StoreStep | undefined> {
  const { problems, steps } = context;
  const from = valueNamedBy(source, at, before, context);
  if (from === undefined) return undefined;
  const [stored, table] = [before.earlier.get(from), source.table ?? from];
  if (stored && !('schema' in stored)) {
    problems.add(at, `Step "${from}" has no schema to make tables of. Name a step that has one in "from"`);
  } else if (stored?.hasEntities && source.table)
    problems.add([...at, 'table'], 'The entities name their own tables. Remove this key');
  else if (stored && !stored.hasEntities) await problems.attempt(at, () => planTables(stored.schema, table));

  const twin = steps.find(
    (one) =>
      one.type === 'store' && sqlName([one.table]) === sqlName([table]) && one.databaseUrlEnv === source.databaseUrlEnv,
  );
  if (twin) problems.add([...at, 'table'], `Step "${twin.name}" stores in "${table}" too. Give each its own table`);
  return { ...source, from, table };
}
