import type { Step, StoreStep } from '../../shared/pipeline/pipeline.ts';
import type { KeyPath } from '../../shared/pipeline/problems.ts';
import type { StoreSource } from '../../shared/pipeline/source.ts';
import { planTables } from '../../shared/tables/plan.ts';
import { type Loading, loadExtract } from './load-extract.ts';

/** Undefined when the step has a problem that leaves nothing to go on with. */
export async function loadStep(index: number, earlier: Step[], loading: Loading): Promise<Step | undefined> {
  const { source, problems } = loading;
  const step = source.steps[index];
  if (!step) return undefined;
  const at = ['steps', index];
  if (source.steps.findIndex(({ name }) => name === step.name) < index) {
    problems.add([...at, 'name'], `An earlier step is named "${step.name}" too. Give each its own name`);
  }
  if (step.type === 'extract') return loadExtract(step, at, loading);
  const sources = source.steps.slice(0, index).flatMap(({ type, name }) => (type === 'store' ? [] : [name]));
  return loadStore(step, at, sources, earlier, loading);
}

async function loadStore(
  step: StoreSource,
  at: KeyPath,
  sources: string[],
  earlier: Step[],
  { problems }: Loading,
): Promise<StoreStep | undefined> {
  const from = step.from ?? sources.at(-1);
  if (from === undefined) {
    problems.add(at, 'There is nothing to store yet. Put an extract step before this one');
    return undefined;
  }
  problems.expectKnown([...at, 'from'], 'earlier step with a value', from, sources);
  const table = step.table ?? from;
  const stored = earlier.find(({ name }) => name === from);
  if (stored?.type === 'extract' && !stored.hasEntities)
    await problems.attempt(at, () => planTables(stored.schema, table));
  else if (stored && step.table) problems.add([...at, 'table'], 'The entities name their own tables. Remove this key');
  const { name, type, databaseUrlEnv } = step;
  const twin = earlier.find((one) => one.type === type && one.table === table && one.databaseUrlEnv === databaseUrlEnv);
  if (twin) problems.add([...at, 'table'], `Step "${twin.name}" stores in "${table}" too. Give each its own table`);
  return { name, type, from, table, databaseUrlEnv };
}
