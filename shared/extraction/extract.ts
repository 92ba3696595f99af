import { Excerpt } from '../chunks/excerpt.ts';
import { type ItemsForChunk, itemsForChunk, withoutItems } from '../chunks/items-for-chunk.ts';
import type { Chunk } from '../chunks/split.ts';
import type { Answer } from '../consensus/types.ts';
import { Evidence } from '../evidence/evidence.ts';
import type { StageDetails, StageOutcome, StageSuccess } from '../jobs/results.ts';
import { isObject, type Json } from '../json/json.ts';
import { patched } from '../json/pointers.ts';
import { learntResult } from '../learning/learnt-result.ts';
import type { StepCode } from '../pipeline/pipeline.ts';
import type { StageIn } from '../pipeline/stages.ts';
import { correctedSection } from '../prompts/corrected.ts';
import { extractionSystem, findingsOf } from '../prompts/extraction.ts';
import { userMessage } from '../prompts/user.ts';
import { type Reading, readReply } from '../replies/read-reply.ts';
import { MAX_PROBLEMS } from '../schema/problems.ts';
import { problemsOf } from '../schema/validate.ts';
import { project } from '../schema/walk.ts';
import type { OpenDocument } from '../steps/document.ts';
import { type Terms, type Typo, typoWarnings } from '../vocabulary/terms.ts';
import { combine } from './combine.ts';
import { countedTypesOf, inventoryOf } from './counting.ts';
import { isListed } from './entity-types.ts';
import { finishRecord } from './finish.ts';
import { type Level, levelOf } from './level.ts';
import { LevelSlots } from './level-slots.ts';
import { isLinkedVoteSettled, linkedVote } from './linked-vote.ts';
import type { ModelStage, Question, Vote } from './question.ts';
import { voteOptionsOf, wantedRevisions } from './revisions.ts';
import { recognizedIn } from './scans.ts';
import { SecondLook } from './second-look.ts';
import { exampleReply, knownRecord } from './shown.ts';

type LevelStage = Omit<StageIn<'extracting'>, 'phase' | 'name' | 'requires' | 'isFirst' | 'number'>;

/** A revision's answer, once it is read. */
type Read = { patch: Json; dropped: string[]; typos: Typo[] };

/** A chunk is shown all parents of a list this short, wherever they stand. */
const FEW_PARENTS = 30;

/** The stage that asks for one level of a record, votes on the answers, and adds the outcome to the levels before. */
export function extractionStage(stage: LevelStage, code: StepCode, terms?: Terms, example?: Json): ModelStage {
  const { step, types, type, countedBy, after, isFinal } = stage;
  const { models, revisions, numbers, secondLook, maxAttempts } = step;
  const counted = countedBy ? countedTypesOf(step.schema) : [];
  const formOf = (isPart: boolean): { level: Level; system: string } => {
    const level = levelOf(step.schema, types, type, isPart);
    return {
      level,
      system: extractionSystem(step, level, example === undefined ? undefined : exampleReply(level, example)),
    };
  };
  const [whole, part] = [formOf(false), formOf(true)];

  function questionFor(document: OpenDocument, excerpt: Excerpt, shown = excerpt.body): Question {
    const [{ earlier }, { chunk, text, context }] = [document, excerpt];
    const { level, system } = chunk ? part : whole;
    const [before, inventory] = [earlier[after ?? ''], earlier[countedBy ?? '']];
    const record = before?.value ?? {};
    const chunkItems = before && chunk && parentsIn(before, chunk, text);
    const levelSlots = new LevelSlots(level, record, chunkItems?.elsewhere);
    const settled = new Set(levelSlots.known.map(({ pointer }) => pointer));
    const options = {
      ...voteOptionsOf(step, code),
      schema: levelSlots.schema,
      text,
      contextLength: context.length,
      recognized: recognizedIn(document, excerpt),
    };
    const zod = types.length === 1 && !chunk ? code.zod : undefined;
    const isSettled = (answers: Answer[], asked: number): boolean =>
      isLinkedVoteSettled(patchesOf(answers), revisions, { ...options, asked }, settled);

    return {
      system,
      schema: level.asked,
      user: userMessage(stage, document, shown, {
        examples:
          step.examples &&
          correctedSection(document.examples ?? [], step.examples.tokens, (right) => exampleReply(level, right)),
        context,
        findings: findingsOf({
          known: knownRecord(level, record, chunkItems?.elsewhere),
          unfinished: levelSlots.known.flatMap(({ pointer, id }) =>
            chunkItems?.unfinished.includes(pointer) ? id : [],
          ),
          expected: inventory && expectedOf(inventory, chunk),
        }),
      }),
      read: (reply, isLastAttempt) => placeIn(levelSlots, readReply(reply, level.asked, zod), isLastAttempt, terms),
      wanted: levelSlots.holders.length === 0 ? () => 0 : wantedRevisions(step, revisions, isSettled),
      vote(answers, asked) {
        const dropped = new Set(answers.flatMap(({ value }) => (value as Read).dropped));
        const typos = answers.flatMap(({ value }) => (value as Read).typos);
        const warnings = [
          ...[...dropped].slice(0, MAX_PROBLEMS).map((problem) => `Left out ${problem}.`),
          ...[...new Set(typoWarnings(typos, text))].slice(0, MAX_PROBLEMS),
        ];
        return { ...linkedVote(patchesOf(answers), { ...options, asked }, settled), warnings };
      },
    };
  }

  function expectedOf({ value, details }: StageSuccess, chunk: Chunk | undefined): Json | undefined {
    const here = chunk
      ? withoutItems(value, itemsForChunk({ data: value, fields: details.fields ?? {} }, chunk).elsewhere)
      : value;
    if (types.length === 1) return here;
    return isListed(type) ? inventoryOf(here, type) : undefined;
  }

  /** The record with this level, and the second look that its disputes may get. */
  function grownBy(document: OpenDocument, votes: Vote[]): { grown: StageOutcome; look?: SecondLook } {
    const before = document.earlier[after ?? ''] ?? { value: {}, details: {} };
    const schema = type.parent ? new LevelSlots(whole.level, before.value).schema : whole.level.content;
    const voted = votes.length > 0 ? combine(schema, votes) : undefined;
    if (voted && !('value' in voted)) return { grown: voted };
    const grown = !voted
      ? { value: before.value, details: before.details }
      : type.parent
        ? withLevel(whole.level, before, voted)
        : voted;
    const { disputes = [] } = voted?.details ?? {};
    if (!secondLook || disputes.length === 0) return { grown };
    const evidence = new Evidence(document.text, recognizedIn(document, undefined));
    return { grown, look: new SecondLook(step, evidence, grown, disputes) };
  }

  function conclude(document: OpenDocument, votes: Vote[], followUp: Vote | undefined): StageOutcome {
    const { grown, look } = grownBy(document, votes);
    const record = look && followUp ? look.resultAfter(followUp.data) : grown;
    if (!isFinal || !('value' in record)) return record;
    const inventory = document.earlier[countedBy ?? '']?.value;
    return learntResult(finishRecord(record, { zod: code.zod, counted, inventory }), step, document.examples);
  }

  return {
    models,
    revisions,
    numbers,
    secondLook,
    maxAttempts,
    chunking: step.chunk,
    questionsOf: (document) => ({
      questionFor: (excerpt, shown) => questionFor(document, excerpt ?? new Excerpt(document.text), shown),
      conclude: (votes, followUp) => conclude(document, votes, followUp),
      followUp: (votes) => grownBy(document, votes).look?.question,
    }),
  };
}

function patchesOf(answers: Answer[]): Answer[] {
  return answers.map(({ model, value }) => ({ model, value: (value as Read).patch }));
}

function parentsIn({ value, details }: StageSuccess, chunk: Chunk, text: string): ItemsForChunk {
  const nameOf = (item: Json): Json | undefined =>
    isObject(item) ? Object.values(item).find((one) => typeof one === 'string') : undefined;
  const mayRecur = (item: Json, siblings: number): boolean =>
    siblings <= FEW_PARENTS || text.includes(String(nameOf(item)));
  return itemsForChunk({ data: value, fields: details.fields ?? {} }, chunk, mayRecur);
}

/** What names nothing, or is in no vocabulary, is asked again. On the last attempt it is dropped, if the schema allows. */
function placeIn(levelSlots: LevelSlots, reading: Reading, isLastAttempt: boolean, terms: Terms | undefined): Reading {
  if (!('value' in reading)) return reading;
  const placed = levelSlots.place(reading.value);
  const { value: patch, refused = [], typos = [] } = terms?.normalise(placed.patch) ?? { value: placed.patch };
  const dropped = [...placed.dangling, ...refused];
  const canDrop = isLastAttempt && (refused.length === 0 || problemsOf(levelSlots.schema, patch).length === 0);
  const faults = [...(canDrop ? [] : dropped), ...placed.problems];
  return faults.length > 0
    ? { fault: 'validation', problems: faults.slice(0, MAX_PROBLEMS) }
    : { value: { patch, dropped, typos } };
}

function withLevel({ schema }: Level, before: StageSuccess, { value, details, warnings }: StageSuccess): StageSuccess {
  const weightOf = ({ fields }: StageDetails): number => (fields ? Object.keys(fields).length || 1 : 0);
  const [earlier, added] = [weightOf(before.details), weightOf(details)];
  return {
    value: project(schema, patched(before.value, value)),
    details: {
      ...details,
      confidence: ((before.details.confidence ?? 0) * earlier + (details.confidence ?? 0) * added) / (earlier + added),
      fields: { ...before.details.fields, ...details.fields },
      disputes: [...(before.details.disputes ?? []), ...(details.disputes ?? [])],
      dissent: [...(before.details.dissent ?? []), ...(details.dissent ?? [])],
    },
    warnings,
  };
}
