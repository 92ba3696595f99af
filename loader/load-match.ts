import { TercetError } from '../shared/errors.ts';
import { SURE } from '../shared/matching/confidence.ts';
import type { MatchedField } from '../shared/matching/types.ts';
import { stepOf } from '../shared/pipeline/pipeline.ts';
import type { KeyPath } from '../shared/pipeline/problems.ts';
import type { SourceOf, WrittenMatch } from '../shared/pipeline/step-source.ts';
import type { MatchStep } from '../shared/pipeline/steps.ts';
import type { EntityModel } from './entities/entity-model.ts';
import { matchedRelation } from './entities/matched-relation.ts';
import type { LoadContext } from './load-context.ts';
import { matchedPlainField } from './matched-field.ts';
import { type PrecedingSteps, valueNamedBy } from './preceding-steps.ts';

export async function loadMatch(
  source: SourceOf<'match'>,
  at: KeyPath,
  before: PrecedingSteps,
  context: LoadContext,
): Promise<MatchStep | undefined> {
  const { problems, code, folder } = context;
  const { name, type, when, threshold = SURE, databaseUrlEnv, model: models = [], instructions } = source;
  for (const model of models) problems.expectKnown([...at, 'model'], 'model', model, context.models);
  for (const key of ['revisions', 'instructions'] as const) {
    if (models.length === 0 && source[key] !== undefined)
      problems.add([...at, key], 'This is for a model. Name one in `model`');
  }
  const from = valueNamedBy(source, at, before, context);
  const matched = before.earlier.get(from ?? '');
  if (from === undefined || !matched) return undefined;
  if (!('schema' in matched) || matched.type === 'split') {
    problems.add(at, `Step "${from}" has no schema whose fields could be matched. Name a step that has one in "from"`);
    return undefined;
  }

  const entities = code.steps.get(from)?.entities as EntityModel | undefined;
  const taken = context.steps.flatMap((step) => (step.type === 'match' && step.from === from ? step.fields : []));
  const fields: MatchedField[] = [];
  for (const path of inOrder(source.fields, [...at, 'fields'], context)) {
    const written = source.fields[path] as WrittenMatch;
    const field = await problems.attempt([...at, 'fields', path], () => {
      if (taken.some((other) => other.path === path))
        throw new TercetError('usage', 'An earlier step matches it already');
      const parent = fields.find((earlier) => earlier.path === parentPathOf(written));
      // Its parent's own fault has been told.
      if (written.within !== undefined && !parent) return undefined;
      const common = { path, missing: written.missing ?? 'null' };
      const described = entities
        ? matchedRelation(entities.root, path, written, parent)
        : matchedPlainField(matched.schema, path, written, folder);
      return checked({ ...common, ...described });
    });
    if (field) fields.push(field);
  }
  const revisions = models.length > 0 ? (source.revisions ?? 3) : 0;
  return {
    name,
    type,
    when,
    onError: 'fail',
    from,
    fields,
    threshold,
    databaseUrlEnv,
    models,
    revisions,
    maxAttempts: 3,
    instructions,
  };
}

function parentPathOf({ within }: WrittenMatch): string | undefined {
  return typeof within === 'object' ? within.field : within;
}

/** Each path after the one that it is within, and after those that it nests in. */
function inOrder(fields: Record<string, WrittenMatch>, at: KeyPath, { problems }: LoadContext): string[] {
  const paths = Object.keys(fields);
  const needs = (path: string): string[] =>
    paths.filter((other) => other === parentPathOf(fields[path] as WrittenMatch) || path.startsWith(`${other}.`));
  for (const [path, field] of Object.entries(fields)) {
    const parent = parentPathOf(field);
    if (parent !== undefined) problems.expectKnown([...at, path, 'within'], 'matched field', parent, paths);
  }
  const ordered: string[] = [];
  const isReady = (path: string): boolean =>
    !ordered.includes(path) && needs(path).every((other) => ordered.includes(other));
  for (let next = paths.find(isReady); next !== undefined; next = paths.find(isReady)) ordered.push(next);
  const circular = paths.filter((path) => !ordered.includes(path));
  if (circular.length > 0) problems.add(at, `${circular.join(' and ')} cannot be matched first. Remove a \`within\``);
  return ordered;
}

function checked(field: MatchedField): MatchedField {
  const { missing, isRequired, uncreatable } = field;
  if (missing === 'null' && isRequired) {
    throw new TercetError('usage', 'Its foreign key is NOT NULL, so it cannot be left empty. Choose another `missing`');
  }
  if (missing === 'create' && uncreatable) {
    throw new TercetError('usage', `No row can be made for it, since ${uncreatable}. Choose another \`missing\``);
  }
  return field;
}

/** Ties each `match` step to the step that stores its record, once all are loaded. */
export function checkMatchesAreStored({ steps, problems }: LoadContext): void {
  for (const step of steps) {
    if (step.type !== 'match') continue;
    const { name, from, fields } = step;
    const stores = steps.filter((other) => other.type === 'store');
    const own = stores.filter(({ matchedBy }) => matchedBy?.includes(name));
    step.databaseUrlEnv ??= own[0]?.databaseUrlEnv;
    const source = stepOf({ steps }, from);
    const apart =
      'hasEntities' in source &&
      source.hasEntities &&
      own.find((store) => store.databaseUrlEnv !== step.databaseUrlEnv);
    if (apart)
      problems.add(
        ['steps'],
        `Step "${name}" matches in another database than "${apart.name}" stores in. Give both the same databaseUrlEnv`,
      );
    if (own.length > 0) continue;
    for (const field of fields) field.uncreatable ??= 'no step stores the record';
    const remedy = `Put a store step for the value of "${from}" after it, or move it to just before the one that there is`;
    if (fields.some(({ missing }) => missing === 'create')) {
      problems.add(
        ['steps'],
        `Step "${name}" makes its rows when the record is stored, and nothing stores that. ${remedy}`,
      );
    } else if (stores.length > 0) problems.doubt(['steps'], `No step stores the links that "${name}" finds. ${remedy}`);
  }
}
