import { z } from 'zod';
import { RESOLVER_NAMES } from '../../shared/consensus/types.ts';
import { TercetError } from '../../shared/errors.ts';
import type { CustomResolver, ExtractStep, PipelineCode, Step, StoreStep } from '../../shared/pipeline/pipeline.ts';
import type { KeyPath, Problems } from '../../shared/pipeline/problems.ts';
import type { CheckedSource, ExtractSource, StoreSource } from '../../shared/pipeline/source.ts';
import { isZodSchema, listOf, toSchema } from '../../shared/schema/to-schema.ts';
import { planTables } from '../../shared/tables/plan.ts';
import { loadExport, loadReference, namesModule } from './references.ts';

export interface Loading {
  source: CheckedSource;
  folder: string;
  problems: Problems;
  /** Filled as the steps are loaded. */
  code: PipelineCode;
}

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

async function loadExtract(step: ExtractSource, at: KeyPath, loading: Loading): Promise<ExtractStep | undefined> {
  const { source, folder, problems, code } = loading;
  const known = Object.keys(source.models);
  const models = step.models ?? known;
  for (const model of models) problems.expectKnown([...at, 'models'], 'model', model, known);
  const custom = await loadResolver(step.consensus.resolver, [...at, 'consensus', 'resolver'], loading);

  return problems.attempt([...at, 'schema'], async () => {
    const written = typeof step.schema === 'string' ? await loadReference(step.schema, folder) : step.schema;
    const record = toSchema(written);
    const zod = isZodSchema(written) ? written : undefined;
    code.steps.set(step.name, { zod: zod && step.many ? z.array(zod) : zod, resolver: custom });
    const { name, type, revisions, maxAttempts, adaptive, instructions, guidelines, checklist, context } = step;
    const resolver = RESOLVER_NAMES.find((builtIn) => builtIn === step.consensus.resolver) ?? 'custom';
    return {
      name,
      type,
      schema: step.many ? listOf(record) : record,
      models,
      revisions,
      maxAttempts,
      adaptive,
      consensus: { ...step.consensus, resolver },
      guidance: { instructions, guidelines, checklist, context },
    };
  });
}

async function loadResolver(
  written: string | CustomResolver,
  at: KeyPath,
  { folder, problems }: Loading,
): Promise<CustomResolver | undefined> {
  if (typeof written === 'function') return written;
  if (!namesModule(written)) {
    problems.expectKnown(at, 'resolver', written, RESOLVER_NAMES);
    return undefined;
  }
  return problems.attempt(at, async () => {
    const exported = await loadExport(written, folder);
    if (typeof exported === 'function') return exported as CustomResolver;
    throw new TercetError('usage', `${written} is not a function. Export (path, values, weights) => value.`);
  });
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
  if (stored?.type === 'extract') await problems.attempt(at, () => planTables(stored.schema, table));
  const { name, type, databaseUrlEnv } = step;
  const twin = earlier.find((one) => one.type === type && one.table === table && one.databaseUrlEnv === databaseUrlEnv);
  if (twin) problems.add([...at, 'table'], `Step "${twin.name}" stores in "${table}" too. Give each its own table`);
  return { name, type, from, table, databaseUrlEnv };
}
