import { RESOLVER_NAMES } from '../shared/consensus/types.ts';
import { TercetError } from '../shared/errors.ts';
import { countedTypesOf } from '../shared/extraction/counting.ts';
import { ID, LINKS, linkTargetsOf, PARENT } from '../shared/extraction/links.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { StepCode } from '../shared/pipeline/pipeline.ts';
import type { KeyPath } from '../shared/pipeline/problems.ts';
import type { SourceOf } from '../shared/pipeline/step-source.ts';
import type { AskingStep, Counting, CustomResolver } from '../shared/pipeline/steps.ts';
import { readReply } from '../shared/replies/read-reply.ts';
import type { Schema } from '../shared/schema/model.ts';
import { objectShapesOf } from '../shared/schema/walk.ts';
import { withoutExit } from './guard.ts';
import { type LoadContext, loadFunction } from './load-context.ts';
import { withProfile } from './load-profile.ts';
import { loadStepSchema } from './load-schema.ts';
import { bindingsOf, guidelineFor } from './load-vocabularies.ts';
import { loadReference, loadText, namesModule } from './references.ts';

type Source = SourceOf<'extract' | 'llm'>;

const TEXT: StepCode & { schema: Schema } = { schema: { root: { kind: 'string' }, definitions: {} } };
const PROMPT_FILE = /^\.{0,2}[\\/][^\n{]*\.\w+$|^[^\s{]+\.(md|txt|liquid)$/i;
const NEED_A_SCHEMA = [
  'many',
  'count',
  'hierarchical',
  'chunk',
  'example',
  'omit',
  'profile',
  'examples',
  'secondLook',
] as const;

export async function loadAsking(step: Source, at: KeyPath, loadContext: LoadContext): Promise<AskingStep | undefined> {
  const { folder, problems, code } = loadContext;
  const models = step.models ?? loadContext.models;
  for (const model of models) problems.expectKnown([...at, 'models'], 'model', model, loadContext.models);
  if (typeof step.count === 'object' && step.count.model) {
    problems.expectKnown([...at, 'count', 'model'], 'model', step.count.model, loadContext.models);
  }
  if (typeof step.secondLook === 'string')
    problems.expectKnown([...at, 'secondLook'], 'model', step.secondLook, loadContext.models);
  const resolver = await loadResolver(step.consensus.resolver, [...at, 'consensus', 'resolver'], loadContext);
  const written = step.type === 'llm' ? step.prompt : undefined;
  const prompt =
    written && PROMPT_FILE.test(written)
      ? await problems.attempt([...at, 'prompt'], () => loadText(written, folder))
      : written;

  const isFreeText = step.schema === undefined;
  const loaded = isFreeText
    ? TEXT
    : await problems.attempt([...at, 'schema'], () => loadStepSchema({ ...step, schema: step.schema }, loadContext));
  if (!loaded) return undefined;
  const { schema, zod, entities } = loaded;
  code.steps.set(step.name, { zod, entities, resolver });
  checkAgainstSchema(step, schema, at, loadContext);

  const { name, type, when, onError, revisions, maxAttempts, adaptive, hierarchical, consensus, chunk } = step;
  const { instructions, guidelines, checklist, context } = step;
  const bindings = bindingsOf(step.vocabulary, schema, [...at, 'vocabulary'], loadContext);
  const ofTerms = bindings.flatMap((binding) =>
    guidelineFor(binding, loadContext.vocabularies.get(binding.vocabulary)),
  );
  const asking: AskingStep = {
    bindings,
    name,
    type,
    when,
    onError,
    prompt,
    schema,
    isFreeText,
    models,
    revisions,
    maxAttempts,
    adaptive,
    hierarchical,
    hasEntities: entities !== undefined,
    consensus: { ...consensus, resolver: RESOLVER_NAMES.find((one) => one === consensus.resolver) ?? 'custom' },
    guidance: { instructions, guidelines: [...guidelines, ...ofTerms], checklist, context },
    example: isFreeText
      ? undefined
      : await problems.attempt([...at, 'example'], () => loadExample(step, schema, folder)),
    count: countingOf(step, models),
    chunk: chunk === true ? {} : chunk || undefined,
    examples: step.examples && { count: step.examples.count, tokens: step.examples.tokens },
  };
  const profile = loadContext.ignoresProfiles ? undefined : step.profile;
  const learnt = profile ? await withProfile(asking, profile, [...at, 'profile'], loadContext) : asking;
  return { ...learnt, secondLook: step.secondLook === true ? learnt.models[0] : step.secondLook || undefined };
}

function checkAgainstSchema(step: Source, schema: Schema, at: KeyPath, { problems }: LoadContext): void {
  if (step.schema === undefined) {
    for (const key of NEED_A_SCHEMA)
      if (step[key]) problems.add([...at, key], 'This key needs a schema. Add one, or remove the key');
    return;
  }
  if (step.count && countedTypesOf(schema).length === 0) {
    problems.add([...at, 'count'], 'The schema has no list of objects, so there is nothing to count. Remove this key');
  }
  if (!step.hierarchical && linkTargetsOf(schema).size === 0) return;
  const names = objectShapesOf(schema).flatMap(({ fields }) => fields.map(({ name }) => name));
  const reserved = [ID, PARENT, LINKS].find((name) => names.includes(name));
  if (reserved)
    problems.add([...at, 'schema'], `tercet needs the name "${reserved}" for itself here. Rename the field`);
}

function countingOf({ count, revisions }: Source, models: string[]): Counting | undefined {
  if (typeof count === 'boolean') return count ? { models, revisions, context: [] } : undefined;
  return {
    models: count.model ? [count.model] : models,
    revisions: count.revisions ?? revisions,
    context: count.context,
  };
}

async function loadExample({ example, many }: Source, schema: Schema, folder: string): Promise<AskingStep['example']> {
  if (example === undefined || example === 'auto') return example;
  const written = typeof example === 'string' ? await loadReference(example, folder) : example;
  const reading = readReply(stringifyJson(many ? [written].flat() : written), schema);
  if ('value' in reading) return reading;
  throw new TercetError('usage', `The example does not fit the schema: ${reading.problems.join('; ')}`);
}

async function loadResolver(
  written: string | CustomResolver,
  at: KeyPath,
  loadContext: LoadContext,
): Promise<CustomResolver | undefined> {
  if (typeof written !== 'string' || namesModule(written)) {
    const resolver = await loadFunction(written, at, loadContext);
    return resolver && withoutExit('A resolver', resolver);
  }
  loadContext.problems.expectKnown(at, 'resolver', written, RESOLVER_NAMES);
  return undefined;
}
