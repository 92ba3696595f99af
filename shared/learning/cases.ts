import type { Answer, Consensus, Dispute, VoteOptions } from '../consensus/types.ts';
import { voteWithOrigins } from '../consensus/vote.ts';
import { isObject, type Json } from '../json/json.ts';
import { keysOf, parentOf, valueAt } from '../json/pointers.ts';
import { parseJson, stringifyJson } from '../json/text.ts';
import { isBlank, type Voted } from './calibrate.ts';
import { answersHeeded, type Profile, trustingOptions } from './profile.ts';

/** A document whose right record is known. */
export interface LabelledCase {
  gold: Json;
  /** Null stands for a revision that failed. */
  answers: Answer[];
  text?: string;
  /** As a job has voted, which knew more of the document than its text. */
  voted?: Voted;
  /** How many documents it stands for: one over its chance of being reviewed. Default: 1. */
  weight?: number;
}

export function voteOn(
  { answers, text }: Pick<LabelledCase, 'answers' | 'text'>,
  options: VoteOptions,
  panel: Pick<Profile, 'models'>,
): Voted & Consensus {
  const heeded = answersHeeded(panel, answers);
  const voters = heeded.filter(({ value }) => value !== null);
  if (voters.length === 0) return { data: null, confidence: 0, fields: {}, disputes: [], dissent: [] };
  return voteWithOrigins(voters, { ...options, ...trustingOptions(panel, heeded.length), text, asked: heeded.length });
}

/** @param rotation the model of each revision that could have been asked. */
export function caseOfVote(
  voted: Voted,
  rotation: string[],
  known: Pick<LabelledCase, 'gold' | 'text' | 'weight'>,
): LabelledCase {
  const asked = Object.values(voted.fields).reduce((most, { of }) => Math.max(most, of), 0);
  return { ...known, voted, answers: answersBehind(voted, rotation.slice(0, asked || undefined)) };
}

/**
 * What each revision said, as far as a vote keeps that: all but its spellings and its order. A job's replies may be long
 * gone, and are only pieces of a record where it was asked in chunks or levels.
 * @param models one for each revision.
 */
function answersBehind({ data, dissent }: Voted, models: string[]): Answer[] {
  return models.map((model, revision) => {
    const turn = models.slice(0, revision).filter((other) => other === model).length;
    const holder = { record: parseJson(stringifyJson(data)) };
    const differences = dissent.map((difference) => ({ difference, at: `/record${difference.path}` }));
    for (const { difference, at } of differences) {
      const list = valueAt(holder, at);
      if (!Array.isArray(list)) put(holder, at, saidBy(difference, model)[turn] ?? null);
      else
        list.push(
          ...difference.candidates.flatMap(({ value, models: by = [] }) =>
            by.filter((one) => one === model).length > turn ? [value] : [],
          ),
        );
    }
    return { model, value: withoutEmptyItems(holder.record) };
  });
}

function saidBy({ candidates }: Dispute, model: string): Json[] {
  return candidates.flatMap(({ value, models = [] }) => models.flatMap((one) => (one === model ? [value] : [])));
}

function put(root: Json, pointer: string, value: Json): void {
  const [parent, key = ''] = [valueAt(root, parentOf(pointer)), keysOf(pointer).at(-1)];
  if (Array.isArray(parent) || isObject(parent))
    Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
}

/** An item that a revision did not have is blank in all its fields. */
function withoutEmptyItems(value: Json): Json {
  const isEmpty = (part: Json): boolean =>
    Array.isArray(part) || isObject(part) ? Object.values(part).every(isEmpty) : isBlank(part);
  if (Array.isArray(value)) return value.map(withoutEmptyItems).filter((item) => !isEmpty(item));
  return isObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, child]) => [key, withoutEmptyItems(child)]))
    : value;
}
