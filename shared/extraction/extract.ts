import type { Answer, TracedConsensus } from '../consensus/types.ts';
import type { StageDetails, StageSuccess } from '../jobs/results.ts';
import type { Json } from '../json/json.ts';
import { patched } from '../json/pointers.ts';
import type { StepCode } from '../pipeline/pipeline.ts';
import type { ExtractStage } from '../pipeline/stages.ts';
import { extractionSystem, extractionUser } from '../prompts/extraction.ts';
import { type Reading, readReply } from '../replies/read-reply.ts';
import { MAX_PROBLEMS } from '../schema/problems.ts';
import { project } from '../schema/walk.ts';
import { countedTypesOf, inventoryOf } from './counting.ts';
import { isListed } from './entity-types.ts';
import { finishRecord } from './finish.ts';
import { Frame } from './frame.ts';
import { type Level, levelOf } from './level.ts';
import { isLinkedVoteSettled, linkedVote } from './linked-vote.ts';
import type { ModelStage, Question, StageInput } from './question.ts';
import { wantedRevisions } from './revisions.ts';
import { exampleReply, knownRecord } from './shown.ts';

/** A revision's answer as the ledger's reader gives it. */
type Read = { patch: Json; dangling: string[] };

/** The stage that asks for one level of a record, votes on the answers, and adds the outcome to the levels before. */
export function extraction(stage: ExtractStage, code: StepCode, example?: Json): ModelStage {
  const { step, types, type, countedBy, after, isFinal } = stage;
  const { models, revisions, maxAttempts, consensus, guidance } = step;
  const level = levelOf(step.schema, types, type);
  const isOnePass = types.length === 1;
  const resolver = consensus.resolver === 'custom' ? code.resolver : consensus.resolver;
  const counted = countedBy ? countedTypesOf(step.schema) : [];

  function questionFor({ text, earlier }: StageInput): Question {
    const before = after ? earlier[after] : undefined;
    const record = before?.value ?? {};
    const inventory = countedBy ? earlier[countedBy]?.value : undefined;
    const frame = new Frame(level, record);
    const settled = new Set(frame.known.map(({ pointer }) => pointer));
    const options = { ...consensus, resolver, schema: frame.schema, text };
    const patchesOf = (answers: Answer[]): Answer[] =>
      answers.map(({ model, value }) => ({ model, value: (value as Read).patch }));
    const isSettled = (answers: Answer[], asked: number): boolean =>
      isLinkedVoteSettled(patchesOf(answers), revisions, { ...options, asked }, settled);

    return {
      user: extractionUser(text, {
        known: knownRecord(level, record),
        expected:
          isOnePass || inventory === undefined ? inventory : isListed(type) ? inventoryOf(inventory, type) : undefined,
      }),
      read: (reply, isLastAttempt) =>
        placeIn(frame, readReply(reply, level.asked, isOnePass ? code.zod : undefined), isLastAttempt),
      wanted: frame.holders.length === 0 ? () => 0 : wantedRevisions(step, revisions, isSettled),
      settle(answers, asked) {
        const voted = asked > 0 ? linkedVote(patchesOf(answers), { ...options, asked }, settled) : undefined;
        const dangling = new Set(answers.flatMap(({ value }) => (value as Read).dangling));
        const grown: StageSuccess = {
          ...grow(level, record, before?.details, voted),
          warnings: [...dangling].slice(0, MAX_PROBLEMS).map((problem) => `A reference was dropped. ${problem}.`),
        };
        return isFinal ? finishRecord(grown, { zod: code.zod, counted, inventory }) : grown;
      },
    };
  }

  return {
    buildsOn: [countedBy ?? [], after ?? []].flat(),
    system: extractionSystem(guidance, level, example === undefined ? undefined : exampleReply(level, example)),
    schema: level.asked,
    models,
    revisions,
    maxAttempts,
    questionFor,
  };
}

function placeIn(frame: Frame, reading: Reading, isLastAttempt: boolean): Reading {
  if (!('value' in reading)) return reading;
  const { patch, dangling, problems } = frame.place(reading.value);
  const faults = isLastAttempt ? problems : [...dangling, ...problems];
  return faults.length > 0
    ? { fault: 'validation', problems: faults.slice(0, MAX_PROBLEMS) }
    : { value: { patch, dangling } };
}

function grow(
  level: Level,
  record: Json,
  before: StageDetails | undefined,
  voted: TracedConsensus | undefined,
): StageSuccess {
  if (!voted) return { value: record, details: before ?? {} };
  const { data, confidence, fields, disputes, similarity } = voted;
  const details = { confidence, fields, disputes, similarity: similarity ?? undefined };
  if (!level.type.parent) return { value: data, details };

  const weightOf = (part: StageDetails | undefined): number => (part ? Object.keys(part.fields ?? {}).length || 1 : 0);
  const [earlierWeight, weight] = [weightOf(before), weightOf(details)];
  return {
    value: project(level.schema, patched(record, data)),
    details: {
      ...details,
      confidence: ((before?.confidence ?? 0) * earlierWeight + confidence * weight) / (earlierWeight + weight),
      fields: { ...before?.fields, ...fields },
      disputes: [...(before?.disputes ?? []), ...disputes],
    },
  };
}
