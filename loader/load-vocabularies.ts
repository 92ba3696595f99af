import { z } from 'zod';
import type { KeyPath } from '../shared/pipeline/problems.ts';
import { resolve, type Schema, type Shape } from '../shared/schema/model.ts';
import type { Binding, Vocabulary, vocabularySource } from '../shared/vocabulary/vocabulary.ts';
import type { LoadContext } from './load-context.ts';
import { loadReference, loadText } from './references.ts';

/** A longer list would cost more tokens than it saves in asking again. */
const MOST_TERMS_SHOWN = 200;

export async function loadVocabularies(
  written: Record<string, z.output<typeof vocabularySource>>,
  { folder, problems, vocabularies }: LoadContext,
): Promise<void> {
  for (const [name, { terms: given, aliases, policy }] of Object.entries(written)) {
    const at = ['vocabularies', name, 'terms'];
    const read = typeof given === 'string' ? await problems.attempt(at, () => termsIn(given, folder)) : given;
    const terms = problems.check(z.array(z.string()), read ?? [], at) ?? [];
    for (const [alias, term] of Object.entries(aliases))
      problems.expectKnown(['vocabularies', name, 'aliases', alias], 'term', term, terms);
    vocabularies.set(name, { terms, aliases, policy });
  }
}

async function termsIn(file: string, folder: string): Promise<unknown> {
  if (!/\.txt$/i.test(file)) return loadReference(file, folder);
  return (await loadText(file, folder)).split(/\r\n?|\n/).flatMap((line) => line.trim() || []);
}

/** A step's `vocabulary` key, whose own keys are paths such as `lines.category`. */
export function bindingsOf(
  written: Record<string, string>,
  schema: Schema,
  at: KeyPath,
  { problems, vocabularies }: LoadContext,
): Binding[] {
  const texts = textPathsIn(schema, schema.root, []);
  return Object.entries(written).flatMap(([path, vocabulary]) => {
    problems.expectKnown(
      [...at, path],
      'text field',
      path,
      texts.map((keys) => keys.join('.')),
    );
    problems.expectKnown([...at, path], 'vocabulary', vocabulary, [...vocabularies.keys()]);
    const keys = texts.find((known) => known.join('.') === path);
    return keys ? [{ keys, vocabulary }] : [];
  });
}

/** Tells the model the declared terms. Later decisions stay out of the prompt, so that they cost no new calls. */
export function guidelineFor({ keys }: Binding, vocabulary: Vocabulary | undefined): string[] {
  if (!vocabulary || vocabulary.terms.length === 0 || vocabulary.terms.length > MOST_TERMS_SHOWN) return [];
  const otherwise = vocabulary.policy === 'refuse' ? '' : ', or a term of your own if none fits';
  return [`For ${keys.join('.')}, use one of ${JSON.stringify(vocabulary.terms)}${otherwise}.`];
}

function textPathsIn(schema: Schema, declared: Shape, keys: string[], isInRef = false): string[][] {
  if (declared.kind === 'ref' && isInRef) return [];
  const [shape, inRef] = [resolve(schema, declared), isInRef || declared.kind === 'ref'];
  if (shape.kind === 'list') return textPathsIn(schema, shape.item, keys, inRef);
  if (shape.kind === 'object')
    return shape.fields.flatMap((field) => textPathsIn(schema, field.shape, [...keys, field.name], inRef));
  return shape.kind === 'string' && !shape.link && keys.length > 0 ? [keys] : [];
}
