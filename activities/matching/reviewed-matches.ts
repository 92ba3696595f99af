// What a reviewer's corrections and picks make of a record's matches, at whichever step it waits.
import { saveAliases } from '../../db/aliases.ts';
import type { Sql } from '../../db/database.ts';
import type { HeldDocument } from '../../db/reviews.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import { type Json, own } from '../../shared/json/json.ts';
import { textOfKey } from '../../shared/matching/known-rows.ts';
import { hasText, valuesOf } from '../../shared/matching/mentions.ts';
import { identityOf, type Resolution } from '../../shared/matching/resolution.ts';
import type { Match, MatchCandidate, Matches, RowPick } from '../../shared/matching/types.ts';
import { ReviewError } from '../../shared/review/types.ts';
import { MAX_PROBLEMS } from '../../shared/schema/problems.ts';
import type { Matcher } from './matcher.ts';

export interface Rematch {
  matcher: Matcher;
  value: Json;
  before: { value: Json; matches: Matches };
  picks?: Record<string, RowPick>;
  /** It must see a row that the application has added just now, however large the table. */
  isDecision?: boolean;
}

export async function resolveAgain(sql: Sql, { matcher, isDecision, ...record }: Rematch): Promise<Resolution> {
  return (await matcher.resolve(sql, [record], isDecision)).resolutions[0] as Resolution;
}

/** Refuses a decision that leaves a mention open, or has a pick for none. */
export function refuseUnsettled(resolutions: Resolution[], picks: Record<string, RowPick>): void {
  const pointers = resolutions.flatMap(({ mentions }) => mentions.map(({ pointer }) => pointer));
  const stray = Object.keys(picks).filter((pointer) => !pointers.includes(pointer));
  const problems = [
    ...stray.map((pointer) => ({ pointer, message: `"${pointer}" is not the JSON Pointer of a matched field.` })),
    ...resolutions.flatMap(({ obstacles }) => obstacles.map(({ path, message }) => ({ pointer: path, message }))),
  ].slice(0, MAX_PROBLEMS);
  if (problems.length === 0) return;
  // A pick that is refused has its own remedy.
  const unpicked = problems.flatMap(({ pointer }) => (pointers.includes(pointer) && pointer in picks ? [] : pointer));
  const remedy = unpicked.length > 0 ? [`Pick a row's key, "create" or null for ${unpicked.join(', ')}.`] : [];
  throw new ReviewError('invalid', [...problems.map(({ message }) => message), ...remedy].join(' '), problems);
}

/** Remembers the reviewer's picks, and gives the identities that they answer. */
export async function rememberPicks(
  sql: Sql,
  job: JobDefinition,
  document: Pick<HeldDocument, 'id'> & { position: number },
  { mentions, matches }: Resolution,
  picks: Record<string, RowPick>,
): Promise<string[]> {
  const aliases = mentions.flatMap((mention) => {
    const match: Match | undefined = own(matches, mention.pointer);
    if (own(picks, mention.pointer) === undefined || match?.decidedBy !== 'reviewer' || !hasText(mention)) return [];
    const [likeliest] = match.candidates;
    return {
      identity: identityOf(mention, matches),
      field: mention.field.path,
      values: valuesOf(mention),
      pick: match.status === 'new' ? ('create' as const) : match.key,
      passedOver: likeliest && !match.key ? textOfKey(likeliest.key) : null,
    };
  });
  await saveAliases(sql, job, { ...document, origin: 'reviewer' }, aliases);
  return aliases.map(({ identity }) => identity);
}

/** Rows for the mention at a pointer, among those that it could be linked to. Undefined if the step has no mention there. */
export async function searchRows(
  sql: Sql,
  { matcher, ...record }: Rematch,
  pointer: string,
  query: string,
): Promise<Omit<MatchCandidate, 'confidence'>[] | undefined> {
  const { resolutions, known } = await matcher.resolve(sql, [record]);
  const [resolution] = resolutions as [Resolution];
  const mention = resolution.mentions.find((one) => one.pointer === pointer);
  if (!mention) return undefined;
  const parentKey = resolution.parentKeyOf(mention);
  return parentKey === null ? [] : known.rowsOf(mention.field).search(query, parentKey);
}
