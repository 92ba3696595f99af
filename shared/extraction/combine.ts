import { joinChunks } from '../chunks/join.ts';
import type { Span } from '../consensus/types.ts';
import type { StageOutcome } from '../jobs/results.ts';
import { sumOf } from '../lists.ts';
import type { Schema } from '../schema/model.ts';
import { MAX_PROBLEMS } from '../schema/problems.ts';
import type { Vote } from './question.ts';

/** The vote on a whole document as it is, or the votes on its chunks joined. */
export function combine(schema: Schema, votes: Vote[]): StageOutcome {
  const [whole] = votes.filter(({ chunk }) => !chunk);
  const joined = whole
    ? undefined
    : joinChunks(
        schema,
        votes.map((vote) => ({ ...vote, span: vote.chunk as Span })),
      );
  if (joined?.missing.length) {
    const fields = joined.missing.slice(0, MAX_PROBLEMS).join(', ');
    return {
      error: {
        kind: 'validation',
        message: `No chunk of the document gave ${fields}. Make it optional, if it may be absent.`,
      },
    };
  }
  const { data, confidence, fields, disputes, dissent } = joined ?? (whole as Vote);
  const alike = votes.flatMap(({ similarity }) => similarity ?? []);
  const similarity = alike.length > 0 ? sumOf(alike, (one) => one) / alike.length : undefined;
  const warnings = [...votes.flatMap((vote) => vote.warnings ?? []), ...new Set(joined?.dropped)];
  return { value: data, details: { confidence, fields, disputes, dissent, similarity }, warnings };
}
