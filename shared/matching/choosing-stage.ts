import { checkedChoices, type DocumentQuestions, type ModelStage, plainVote } from '../extraction/question.ts';
import type { Json, JsonObject } from '../json/json.ts';
import { compareText, groupBy } from '../lists.ts';
import { shortlistStageOf } from '../pipeline/stages.ts';
import type { MatchStep } from '../pipeline/steps.ts';
import { choosingMessage, choosingSystem } from '../prompts/matching.ts';
import { readReply } from '../replies/read-reply.ts';
import type { Schema } from '../schema/model.ts';
import type { OpenDocument } from '../steps/document.ts';
import { textOfKey } from './known-rows.ts';
import { type ModelChoice, plausibleAmong, type Resolution, spellingWithin } from './resolution.ts';

/** One unsure mention, as a model is asked about it. */
export type Doubt = { spelling: string; path: string; value: Json; rows: { key: JsonObject; values: JsonObject }[] };

type Reply = { choices: { item: number; row: number | null }[] };

/** Of one record. Any more are left to the field's `missing`. */
const MOST_DOUBTS = 100;
const SCHEMA: Schema = {
  root: {
    kind: 'object',
    fields: [
      {
        name: 'choices',
        required: true,
        shape: {
          kind: 'list',
          item: {
            kind: 'object',
            fields: [
              { name: 'item', shape: { kind: 'integer' }, required: true },
              { name: 'row', shape: { kind: 'integer', nullable: true }, required: true },
            ],
          },
        },
      },
    ],
  },
  definitions: {},
};

/** The rows stand by their keys and without their confidence, so that the model is not led, and its replies stay cached. */
export function doubtsIn({ undecided }: Resolution): Doubt[] {
  const doubts = new Map<string, Doubt>();
  for (const [mention, found] of undecided) {
    const [{ field, value }, spelling] = [mention, spellingWithin(mention)];
    const rows = plausibleAmong(found)
      .map(({ key, values }) => ({ key, values }))
      .sort((one, other) => compareText(textOfKey(one.key), textOfKey(other.key)));
    if (rows.length > 0 && !doubts.has(spelling)) doubts.set(spelling, { spelling, path: field.path, value, rows });
  }
  return [...doubts.values()].slice(0, MOST_DOUBTS);
}

/** The stage that has models choose among the few rows of each unsure mention. Its value is a `ModelChoice` by spelling. */
export function choosingStage(step: MatchStep): ModelStage {
  const { models, revisions, maxAttempts } = step;
  const system = choosingSystem(step);

  function questionsOf({ earlier }: OpenDocument): DocumentQuestions {
    const doubts = (earlier[shortlistStageOf(step.name)]?.value ?? []) as Doubt[];
    const counts = doubts.map(({ rows }) => rows.length);
    return {
      questionFor: () => ({
        system,
        schema: SCHEMA,
        user: choosingMessage(doubts),
        read: (reply) => checkedChoices(readReply(reply, SCHEMA), counts, ['item', 'row']),
        wanted: () => (doubts.length > 0 ? revisions : 0),
        vote(answers, asked) {
          const replies = answers.map(({ value }) => value as Reply);
          return plainVote(choicesBy(replies, asked, doubts) as unknown as Json);
        },
      }),
      conclude: ([vote]) => ({ value: vote?.data ?? {}, details: {}, warnings: vote?.warnings }),
    };
  }

  return { models, revisions, maxAttempts, chunking: undefined, questionsOf };
}

/** Those that more than half of the answers agree on. */
function choicesBy(replies: Reply[], asked: number, doubts: Doubt[]): Record<string, ModelChoice> {
  return Object.fromEntries(
    doubts.flatMap(({ spelling, rows }, at) => {
      const votes = groupBy(replies, ({ choices }) => choices.find(({ item }) => item === at + 1)?.row ?? 0);
      const [row, voters] = [...votes].find(([, some]) => 2 * some.length > asked) ?? [];
      return voters ? [[spelling, { key: rows[(row ?? 0) - 1]?.key ?? null, votes: voters.length, asked }]] : [];
    }),
  );
}
