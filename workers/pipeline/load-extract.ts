import { z } from 'zod';
import { entityModel, isEntity } from '../../activities/entities/entity-model.ts';
import { RESOLVER_NAMES } from '../../shared/consensus/types.ts';
import { TercetError } from '../../shared/errors.ts';
import { countedTypesOf } from '../../shared/extraction/counting.ts';
import { ID, LINKS, linkTargetsOf, PARENT } from '../../shared/extraction/links.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import type { Counting, CustomResolver, ExtractStep, PipelineCode, StepCode } from '../../shared/pipeline/pipeline.ts';
import type { KeyPath, Problems } from '../../shared/pipeline/problems.ts';
import type { CheckedSource, ExtractSource } from '../../shared/pipeline/source.ts';
import { readReply } from '../../shared/replies/read-reply.ts';
import type { Schema } from '../../shared/schema/model.ts';
import { isZodSchema, listOf, toSchema } from '../../shared/schema/to-schema.ts';
import { objectShapesOf } from '../../shared/schema/walk.ts';
import { loadExport, loadExports, loadReference, namesModule } from './references.ts';

export interface Loading {
  source: CheckedSource;
  folder: string;
  problems: Problems;
  /** Filled as the steps are loaded. */
  code: PipelineCode;
}

export async function loadExtract(
  step: ExtractSource,
  at: KeyPath,
  loading: Loading,
): Promise<ExtractStep | undefined> {
  const { source, folder, problems, code } = loading;
  const known = Object.keys(source.models);
  const models = step.models ?? known;
  for (const model of models) problems.expectKnown([...at, 'models'], 'model', model, known);
  const count = countingOf(step, models);
  if (count && count.models !== models)
    problems.expectKnown([...at, 'count', 'model'], 'model', count.models.join(), known);
  const resolver = await loadResolver(step.consensus.resolver, [...at, 'consensus', 'resolver'], loading);

  const loaded = await problems.attempt([...at, 'schema'], () => loadStepSchema(step, folder));
  if (!loaded) return undefined;
  const { schema, zod, entities } = loaded;
  code.steps.set(step.name, { zod, entities, resolver });
  if (count && countedTypesOf(schema).length === 0) {
    problems.add([...at, 'count'], 'The schema has no list of objects, so there is nothing to count. Remove this key');
  }
  const reserved = reservedFieldIn(schema, step);
  if (reserved)
    problems.add([...at, 'schema'], `tercet needs the name "${reserved}" for itself here. Rename the field`);

  const { name, type, revisions, maxAttempts, adaptive, hierarchical, instructions, guidelines, checklist, context } =
    step;
  return {
    name,
    type,
    schema,
    models,
    revisions,
    maxAttempts,
    adaptive,
    consensus: {
      ...step.consensus,
      resolver: RESOLVER_NAMES.find((one) => one === step.consensus.resolver) ?? 'custom',
    },
    guidance: { instructions, guidelines, checklist, context },
    example: await problems.attempt([...at, 'example'], () => loadExample(step, schema, folder)),
    count,
    hierarchical,
    chunk: step.chunk === true ? {} : step.chunk || undefined,
    hasEntities: entities !== undefined,
  };
}

function countingOf({ count, revisions }: ExtractSource, models: string[]): Counting | undefined {
  if (typeof count === 'boolean') return count ? { models, revisions, context: [] } : undefined;
  return {
    models: count.model ? [count.model] : models,
    revisions: count.revisions ?? revisions,
    context: count.context,
  };
}

async function loadStepSchema(
  { schema, many, entities }: ExtractSource,
  folder: string,
): Promise<StepCode & { schema: Schema }> {
  const written = typeof schema === 'string' ? await loadReference(schema, folder) : schema;
  if (isEntity(written)) {
    const others: unknown[] = [];
    for (const source of [schema, ...entities]) {
      others.push(...(typeof source === 'string' ? await loadExports(source, folder) : [source]));
    }
    const model = await entityModel(written, { many, others });
    return { schema: model.schema, entities: model };
  }
  const [record, zod] = [toSchema(written), isZodSchema(written) ? written : undefined];
  return many ? { schema: listOf(record), zod: zod && z.array(zod) } : { schema: record, zod };
}

function reservedFieldIn(schema: Schema, { hierarchical }: ExtractSource): string | undefined {
  if (!hierarchical && linkTargetsOf(schema).size === 0) return undefined;
  const names = objectShapesOf(schema).flatMap(({ fields }) => fields.map(({ name }) => name));
  return [ID, PARENT, LINKS].find((name) => names.includes(name));
}

async function loadExample(
  { example, many }: ExtractSource,
  schema: Schema,
  folder: string,
): Promise<ExtractStep['example']> {
  if (example === undefined || example === 'auto') return example;
  const written = typeof example === 'string' ? await loadReference(example, folder) : example;
  const reading = readReply(stringifyJson(many ? [written].flat() : written), schema);
  if ('value' in reading) return reading;
  throw new TercetError('usage', `The example does not fit the schema: ${reading.problems.join('; ')}`);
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
