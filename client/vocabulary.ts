import type { Sql } from '../db/database.ts';
import { readDecisions, readVocabularies, type StoredDecision, saveDecision } from '../db/vocabulary.ts';
import { TercetError } from '../shared/errors.ts';
import { didYouMean } from '../shared/suggest.ts';
import { Lexicon } from '../shared/vocabulary/lexicon.ts';
import type { Decision, Vocabulary } from '../shared/vocabulary/vocabulary.ts';

export type { Sql, StoredDecision };

/** The new terms that jobs have come across, in one vocabulary or in all. */
export async function termsOf(sql: Sql, vocabulary: string | undefined): Promise<StoredDecision[]> {
  if (vocabulary === undefined) return readDecisions(sql);
  await declared(sql, vocabulary);
  return readDecisions(sql, [vocabulary]);
}

export function acceptTerm(sql: Sql, vocabulary: string, term: string): Promise<void> {
  return saveDecision(sql, { vocabulary, term, status: 'accepted', target: null });
}

/** The pipeline's own list goes before any decision, so rejecting one of its words would do nothing. */
export async function rejectTerm(sql: Sql, vocabulary: string, term: string): Promise<void> {
  const decision: Decision = { vocabulary, term, status: 'rejected', target: null };
  if ('term' in new Lexicon(await declared(sql, vocabulary), [decision]).lookUp(term)) {
    throw new TercetError(
      'usage',
      `"${term}" is listed in ${vocabulary}. Take it out of the pipeline, and run that once.`,
    );
  }
  await saveDecision(sql, decision);
}

export async function mapTerm(sql: Sql, vocabulary: string, term: string, known: string): Promise<void> {
  const { terms } = new Lexicon(await declared(sql, vocabulary), await readDecisions(sql, [vocabulary]));
  const target = terms.find((one) => one === known) ?? terms.find((one) => one.toLowerCase() === known.toLowerCase());
  if (target) return saveDecision(sql, { vocabulary, term, status: 'mapped', target });
  const hint = didYouMean(known, terms) || ` It has: ${terms.slice(0, 30).join(', ')}.`;
  throw new TercetError('usage', `"${known}" is not a term of ${vocabulary}.${hint}`);
}

async function declared(sql: Sql, name: string): Promise<Vocabulary> {
  const all = await readVocabularies(sql);
  const vocabulary = all.get(name);
  if (vocabulary) return vocabulary;
  throw new TercetError('usage', `No job has used a vocabulary named "${name}".${didYouMean(name, [...all.keys()])}`);
}
