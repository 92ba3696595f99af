import { z } from 'zod';

const terms = z.union(
  [z.array(z.string().trim().min(1)), z.string()],
  'Expected a list of terms, or the path of a file with one',
);

export const vocabularySource = z.strictObject({
  terms,
  aliases: z.record(z.string(), z.string()).default({}),
  policy: z.enum(['refuse', 'accept', 'queue']).default('queue'),
});

/** A controlled list of terms. */
export interface Vocabulary {
  terms: string[];
  /** Other words for them. */
  aliases: Record<string, string>;
  /** What becomes of a term that is not in the list. */
  policy: 'refuse' | 'accept' | 'queue';
}

/** What was settled about a term that a job came across. */
export interface Decision {
  vocabulary: string;
  term: string;
  status: 'queued' | 'accepted' | 'mapped' | 'rejected';
  /** The known term that it is mapped to. */
  target: string | null;
}

/** A field whose values come from a vocabulary. */
export interface Binding {
  /** From the root to the field, through any lists. */
  keys: string[];
  vocabulary: string;
}
