import { withKeyFields } from '../shared/matching/stored-keys.ts';
import type { KeyPath } from '../shared/pipeline/problems.ts';
import type { SourceOf } from '../shared/pipeline/step-source.ts';
import type { MatchStep, StoreStep } from '../shared/pipeline/steps.ts';
import type { Schema } from '../shared/schema/model.ts';
import { isArrayType } from '../shared/tables/column-types.ts';
import { sqlName } from '../shared/tables/names.ts';
import { planTables } from '../shared/tables/plan.ts';
import type { EntityModel } from './entities/entity-model.ts';
import { type KeyPaths, keyPathsOf, NOT_SINGLE } from './entities/key-paths.ts';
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
  const matching = [...before.earlier.values()].filter(
    (step): step is MatchStep => step?.type === 'match' && step.from === from,
  );
  const matched = matching.flatMap(({ fields }) => fields);
  const withKeys = (schema: Schema): Schema => withKeyFields(schema, matched, () => ({ kind: 'string' }));
  if (stored && !('schema' in stored)) {
    problems.add(at, `Step "${from}" has no schema to make tables of. Name a step that has one in "from"`);
  } else if (stored?.hasEntities && source.table)
    problems.add([...at, 'table'], 'The entities name their own tables. Remove this key');
  else if (stored && !stored.hasEntities) await problems.attempt(at, () => planTables(withKeys(stored.schema), table));

  if (source.onDuplicate && !source.key) {
    problems.add(
      [...at, 'onDuplicate'],
      'This needs a key by which duplicates are known. Add one, such as key: [number]',
    );
  }
  if (source.key && stored && 'schema' in stored) {
    const model = context.code.steps.get(from)?.entities as EntityModel | undefined;
    const paths = model
      ? keyPathsOf(model.root)
      : await problems.attempt(at, () => keyFieldsOf(withKeys(stored.schema), table));
    // A matched row has a key, whatever its entity declares.
    for (const { path } of model ? matched : [])
      if (paths?.has(path) && paths.get(path) !== NOT_SINGLE) paths.set(path, undefined);
    for (const path of paths ? source.key : []) checkKeyPath(path, paths ?? new Map(), [...at, 'key'], context);
  }

  const twin = steps.find(
    (one) =>
      one.type === 'store' && sqlName([one.table]) === sqlName([table]) && one.databaseUrlEnv === source.databaseUrlEnv,
  );
  if (twin) problems.add([...at, 'table'], `Step "${twin.name}" stores in "${table}" too. Give each its own table`);
  return { ...source, from, table, ...(matching.length > 0 && { matchedBy: matching.map(({ name }) => name) }) };
}

function keyFieldsOf(schema: Schema, table: string): KeyPaths {
  const [root, ...lists] = planTables(schema, table);
  const paths: KeyPaths = new Map();
  for (const { path, type } of root?.columns ?? []) {
    paths.set(path.join('.'), type === 'jsonb' || isArrayType(type) ? NOT_SINGLE : undefined);
  }
  for (const { path, parent } of lists) if (parent === root?.name) paths.set(path.join('.'), NOT_SINGLE);
  return paths;
}

function checkKeyPath(path: string, paths: KeyPaths, at: KeyPath, { problems }: LoadContext): void {
  const usable = [...paths].flatMap(([known, obstacle]) => (obstacle ? [] : [known]));
  if (usable.includes(path)) return;
  const inner = usable.filter((known) => known.startsWith(`${path}.`));
  const [name, obstacle] = [...paths].findLast(([known, why]) => why && `${path}.`.startsWith(`${known}.`)) ?? [];
  if (inner.length > 0) {
    const reason = paths.get(path) ?? 'is an object';
    problems.add(at, `"${path}" ${reason}. Name the fields that identify it, among ${inner.join(', ')}`);
  } else if (obstacle === NOT_SINGLE) problems.add(at, `"${name}" ${obstacle}. Name a field that has one`);
  else problems.expectKnown(at, 'field', path, usable);
}
