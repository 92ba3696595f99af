import { Excerpt } from '../chunks/excerpt.ts';
import { isSettled } from '../consensus/adaptive.ts';
import { voteWithOrigins } from '../consensus/vote.ts';
import { type Json, type JsonObject, own } from '../json/json.ts';
import { sumOf } from '../lists.ts';
import type { AskingStep, Counting } from '../pipeline/steps.ts';
import { countingSystem } from '../prompts/counting.ts';
import { contextSection, fenced, paragraphs } from '../prompts/sections.ts';
import { readReply } from '../replies/read-reply.ts';
import type { Field, Schema } from '../schema/model.ts';
import { project } from '../schema/walk.ts';
import { combine } from './combine.ts';
import { type EntityType, entityTypesOf, instancesOf, isListed, lineageOf, recordIn } from './entity-types.ts';
import type { ModelStage, Question } from './question.ts';
import { wantedRevisions } from './revisions.ts';

const DESCRIPTION: Field = {
  name: '_description',
  shape: {
    kind: 'string',
    nullable: true,
    description:
      "A few of the document's own words that tell this one from the others. Null if it began before this text",
  },
  required: true,
};

/** The types that a document can hold several of. */
export function countedTypesOf(schema: Schema): EntityType[] {
  return entityTypesOf(schema).filter((type) => isListed(type) && recordIn(type.own));
}

/** The stage that lists what a document holds, before any of it is extracted. */
export function countingStage(step: AskingStep, counting: Counting): ModelStage {
  const { models, revisions } = counting;
  const schema = inventorySchema(countedTypesOf(step.schema));
  const { threshold, weighted } = step.consensus;
  const options = { schema, threshold, weighted, resolver: 'cluster' } as const;
  const system = countingSystem(step.guidance, counting.context);
  const questionAbout = ({ text, context, body }: Excerpt, shown = body): Question => ({
    system,
    schema,
    user: paragraphs(contextSection(context), fenced(shown)),
    read: (reply) => readReply(reply, schema),
    wanted: wantedRevisions(step, revisions, (answers, asked) =>
      isSettled(answers, revisions, { ...options, text, contextLength: context.length, asked }),
    ),
    vote: (answers, asked) => voteWithOrigins(answers, { ...options, text, contextLength: context.length, asked }),
  });
  return {
    models,
    revisions,
    maxAttempts: step.maxAttempts,
    chunking: step.chunk,
    questionsOf: ({ text }) => ({
      questionFor: (excerpt, shown) => questionAbout(excerpt ?? new Excerpt(text), shown),
      conclude: (votes) => combine(schema, votes),
    }),
  };
}

/** The part of the voted list that concerns one type: its things, under their parents. */
export function inventoryOf(inventory: Json, type: EntityType): Json {
  return project(inventorySchema(lineageOf(type).filter(isListed)), inventory);
}

/** Compares a record with what was counted. `agreement` is 1 when every count matches. */
export function checkCounts(
  types: EntityType[],
  inventory: Json,
  record: Json,
): { agreement: number; warnings: string[] } {
  const counts = types.map((type) => ({
    type,
    counted: countedIn(inventory, type).length,
    found: instancesOf(type, record).length,
  }));
  const most = sumOf(counts, ({ counted, found }) => Math.max(counted, found));
  const least = sumOf(counts, ({ counted, found }) => Math.min(counted, found));
  const warnings = counts
    .filter(({ counted, found }) => counted !== found)
    .map(
      ({ type, counted, found }) =>
        `Counting found ${counted} ${type.path.join('/') || 'records'}, and extraction ${found}.`,
    );
  return { agreement: most === 0 ? 1 : least / most, warnings };
}

function countedIn(inventory: Json, type: EntityType): JsonObject[] {
  const above = listAbove(type);
  const parents = above ? countedIn(inventory, above) : [inventory as JsonObject];
  return parents.flatMap((parent) => (own(parent, keyOf(type)) ?? []) as JsonObject[]);
}

export function inventorySchema(types: EntityType[]): Schema {
  const listsUnder = (parent: EntityType | undefined): Field[] =>
    types
      .filter((type) => listAbove(type) === parent)
      .map((type) => ({
        name: keyOf(type),
        shape: {
          kind: 'list',
          description: descriptionOf(type),
          item: { kind: 'object', fields: [DESCRIPTION, ...listsUnder(type)] },
        },
        required: true,
      }));
  return { root: { kind: 'object', fields: listsUnder(undefined) }, definitions: {} };
}

function descriptionOf({ own: shape }: EntityType): string {
  const record = recordIn(shape);
  const names = record?.fields.map(({ name }) => name).join(', ');
  return [shape.description, record?.description, `One for each ${record?.entity ?? 'thing'} that has: ${names}`]
    .filter(Boolean)
    .join('. ');
}

function listAbove(type: EntityType): EntityType | undefined {
  return lineageOf(type.parent).find(isListed);
}

function keyOf(type: EntityType): string {
  return type.path.slice(listAbove(type)?.path.length ?? 0).join('.') || 'records';
}
