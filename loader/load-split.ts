import { messageOf } from '../shared/errors.ts';
import type { KeyPath } from '../shared/pipeline/problems.ts';
import type { SourceOf } from '../shared/pipeline/step-source.ts';
import type { SplitStep } from '../shared/pipeline/steps.ts';
import { kindFields } from '../shared/splitting/boundaries.ts';
import { patternOf } from '../shared/splitting/rules.ts';
import type { LoadContext } from './load-context.ts';

const FOR_MODELS = ['instructions', 'kinds', 'models', 'revisions', 'maxAttempts', 'window'] as const;

export function loadSplit(source: SourceOf<'split'>, at: KeyPath, context: LoadContext): SplitStep {
  const { problems } = context;
  const { name, type, when, onError, onDoubt, instructions, every, pattern, separator } = source;
  if (at.length > 2) problems.add(at, 'A split step cannot stand in a branch. Move it out, and give it a `when`');
  const other = context.steps.find((step) => step.type === 'split');
  if (other) problems.add(at, `Step "${other.name}" splits already, and a part cannot be split again. Remove one`);
  try {
    patternOf(pattern ?? '');
  } catch (error) {
    problems.add([...at, 'pattern'], `${messageOf(error)}. Write a JavaScript regular expression, without the slashes`);
  }

  const rules = (every ?? pattern ?? separator) === undefined ? undefined : { every, pattern, separator };
  for (const key of rules ? FOR_MODELS.filter((one) => source[one] !== undefined) : []) {
    const remedy = key === 'kinds' ? 'Have a later extract step tell the kind' : 'Remove it, or the rules';
    problems.add([...at, key], `This key is for models, and fixed rules ask none. ${remedy}`);
  }
  const models = rules ? [] : (source.models ?? context.models);
  for (const model of models) problems.expectKnown([...at, 'models'], 'model', model, context.models);
  const kinds = Array.isArray(source.kinds) ? Object.fromEntries(source.kinds.map((kind) => [kind, ''])) : source.kinds;
  if (kinds && Object.keys(kinds).length === 0) problems.add([...at, 'kinds'], 'Name at least one kind');
  return {
    name,
    type,
    when,
    onError,
    onDoubt,
    from: name,
    rules,
    instructions,
    kinds,
    models,
    revisions: rules ? 0 : (source.revisions ?? 3),
    maxAttempts: source.maxAttempts ?? 3,
    window: source.window ?? 30,
    schema: { root: { kind: 'object', fields: kindFields(kinds) }, definitions: {} },
    hasEntities: false,
  };
}
