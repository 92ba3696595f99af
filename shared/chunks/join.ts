import { rounded } from '../consensus/confidence.ts';
import { spellingKey } from '../consensus/spelling.ts';
import type { Consensus, Dispute, Span } from '../consensus/types.ts';
import { rewriteLinks } from '../extraction/links.ts';
import { isObject, type Json, pointerTo, type Scalar } from '../json/json.ts';
import { valueAt } from '../json/pointers.ts';
import { bestOf, groupBy, sumOf } from '../lists.ts';
import { acceptsNull, type Field, resolve, type Schema, type Shape } from '../schema/model.ts';
import { type ChunkValue, type ChunkVote, childOf, evidenceOf, hasValue, itemOf } from './chunk-value.ts';
import { matchItems } from './match.ts';

const ANY: Shape = { kind: 'any' };

interface Joined extends Consensus {
  /** Required fields that no chunk gave. An item that lacks one is left out. */
  missing: string[];
  dropped: string[];
  dissent: Dispute[];
}

/** Makes one record of the votes on a document's chunks. A chunk that lacks a value says nothing against it. */
export function joinChunks(schema: Schema, votes: (Consensus & { span: Span; dissent: Dispute[] })[]): Joined {
  const byPath = (all: Dispute[]): Map<string, Dispute> => new Map(all.map((one) => [one.path, one]));
  const chunkVotes = votes.map(
    (vote): ChunkVote => ({ ...vote, disputes: byPath(vote.disputes), dissent: byPath(vote.dissent) }),
  );
  const chunkValues = chunkVotes.map((chunkVote) => ({ chunkVote, pointer: '', value: chunkVote.data }));
  const joiner = new ChunkJoiner(schema);
  const data = joiner.join(schema.root, chunkValues, '') ?? null;
  joiner.relink(data);
  const weightOf = ({ fields }: ChunkVote): number => Object.keys(fields).length || 0.01;
  const confidence =
    sumOf(chunkVotes, (chunkVote) => chunkVote.confidence * weightOf(chunkVote)) / sumOf(chunkVotes, weightOf);
  const { fields, disputes, dissent, dropped } = joiner;
  return {
    data,
    confidence,
    fields,
    disputes,
    dissent,
    dropped,
    missing: joiner.missingIn(schema.root, chunkValues, ''),
  };
}

class ChunkJoiner {
  readonly fields: Consensus['fields'] = {};
  readonly disputes: Consensus['disputes'] = [];
  readonly dissent: Dispute[] = [];
  readonly dropped: string[] = [];
  /** Where each chunk's objects have gone. */
  private readonly moves = new Map<ChunkVote, Map<string, string>>();
  /** Until all objects have their places, a link in the record is an index into these. */
  private readonly links: ChunkValue[] = [];

  constructor(private readonly schema: Schema) {}

  join(declared: Shape, chunkValues: ChunkValue[], pointer: string): Json | undefined {
    const shape = resolve(this.schema, declared);
    const [first] = chunkValues.filter(hasValue);
    if (!first) return this.joinNothing(chunkValues, pointer);
    if (Array.isArray(first.value)) {
      return this.joinList(shape.kind === 'list' ? shape.item : ANY, chunkValues, pointer);
    }
    if (!isObject(first.value)) return this.joinScalar(shape, chunkValues, pointer);

    const objects = chunkValues.filter(({ value }) => isObject(value));
    for (const { chunkVote, pointer: from } of objects)
      this.moves.set(chunkVote, (this.moves.get(chunkVote) ?? new Map()).set(from, pointer));
    return Object.fromEntries(
      this.fieldsOf(shape, objects).flatMap((field) => {
        const at = pointerTo(pointer, field.name);
        const children = objects.map((chunkValue) => childOf(chunkValue, field.name));
        const isWhole = field.required || this.missingIn(field.shape, children.filter(hasValue), at).length === 0;
        const value = isWhole || !children.some(hasValue) ? this.join(field.shape, children, at) : undefined;
        const filled = value === undefined && field.required ? this.blank(field.shape, objects, at) : value;
        return filled === undefined ? [] : [[field.name, filled]];
      }),
    );
  }

  missingIn(declared: Shape, chunkValues: ChunkValue[], pointer: string): string[] {
    const shape = resolve(this.schema, declared);
    if (!chunkValues.some(hasValue))
      return shape.kind === 'list' || acceptsNull(this.schema, declared) ? [] : [pointer];
    if (shape.kind !== 'object') return [];
    return shape.fields
      .filter(({ required }) => required)
      .flatMap(({ name, shape: child }) =>
        this.missingIn(
          child,
          chunkValues.map((chunkValue) => childOf(chunkValue, name)),
          pointerTo(pointer, name),
        ),
      );
  }

  /** A link points into its own chunk's record, or at something settled before, which has not moved. */
  relink(data: Json): void {
    if (this.links.length === 0) return;
    rewriteLinks(this.schema, data, ({ value: index, pointer }) => {
      const { chunkVote, value } = this.links[Number(index)] as ChunkValue;
      const target = String(value);
      const moved = this.moves.get(chunkVote)?.get(target);
      if (moved !== undefined || valueAt(chunkVote.data, target) === undefined) return moved ?? target;
      this.dropped.push(`A reference in ${pointer} was left out with the item that it refers to.`);
      return undefined;
    });
    for (const pointer of Object.keys(this.fields))
      if (valueAt(data, pointer) === undefined) delete this.fields[pointer];
  }

  private joinList(shape: Shape, chunkValues: ChunkValue[], pointer: string): Json[] {
    for (const chunkValue of chunkValues) this.carryDispute(chunkValue, pointer);
    const lists = chunkValues.map((chunkValue) =>
      Array.isArray(chunkValue.value)
        ? chunkValue.value.map((_, index) => itemOf(this.schema, shape, childOf(chunkValue, index)))
        : [],
    );
    const groups = matchItems(lists).map((group) => group.map(({ chunkValue }) => chunkValue));
    const whole = groups.filter((group) => {
      const missing = this.missingIn(shape, group, '');
      if (missing.length > 0)
        this.dropped.push(
          `An item of ${pointer || 'the record'} was left out, since no chunk gave its ${missing.join(', ')}.`,
        );
      return missing.length === 0;
    });
    return whole.map((group, index) => this.join(shape, group, pointerTo(pointer, index)) ?? null);
  }

  /** Chunks that differ are a dispute. What is in the document wins it, and a "yes" beats a chunk that did not see it. */
  private joinScalar(shape: Shape, chunkValues: ChunkValue[], pointer: string): Json {
    const scalars = chunkValues.filter(
      (chunkValue) => hasValue(chunkValue) && !isObject(chunkValue.value) && !Array.isArray(chunkValue.value),
    );
    const isLink = shape.kind === 'string' && shape.link !== undefined;
    const uncut = scalars.filter((chunkValue) => !scalars.some((other) => isCutFrom(chunkValue, other)));
    const confidenceIn = ({ chunkVote, pointer: at }: ChunkValue): number => chunkVote.fields[at]?.confidence ?? 0;
    const groups = [...groupBy(uncut, ({ value }) => spellingKey(value as Scalar)).values()];
    const hasEvidence = (group: ChunkValue[]): number =>
      Number(group.some((chunkValue) => evidenceOf(chunkValue) ?? chunkValue.value === true));
    const won = bestOf(groups, hasEvidence, (group) => sumOf(group, confidenceIn)) as ChunkValue[];
    const winner = bestOf(won, confidenceIn) as ChunkValue;
    const rivals = isLink ? [won] : groups.filter((group) => hasEvidence(group) === hasEvidence(won));

    const report = winner.chunkVote.fields[winner.pointer];
    const share = won.length / rivals.flat().length;
    if (report) this.fields[pointer] = { ...report, confidence: rounded(report.confidence * share) };
    if (rivals.length === 1) this.carryDispute(winner, pointer);
    else {
      const votesOf = (group: ChunkValue[]): number =>
        sumOf(group, ({ chunkVote, pointer: at }) => chunkVote.fields[at]?.votes ?? 0);
      this.disputes.push({
        path: pointer,
        candidates: rivals.map((group) => ({ value: group[0]?.value ?? null, votes: votesOf(group) })),
      });
    }
    return isLink ? String(this.links.push(winner) - 1) : (winner.value ?? null);
  }

  private joinNothing(chunkValues: ChunkValue[], pointer: string): null | undefined {
    const disputed =
      chunkValues.find(({ chunkVote, pointer: at }) => chunkVote.disputes.has(at)) ??
      chunkValues.find(({ chunkVote, pointer: at }) => chunkVote.dissent.has(at));
    if (disputed) this.carryDispute(disputed, pointer);
    const report = chunkValues.map(({ chunkVote, pointer: at }) => chunkVote.fields[at]).find(Boolean);
    if (!report) return undefined;
    this.fields[pointer] = report;
    return null;
  }

  private blank(shape: Shape, [chunkValue]: ChunkValue[], pointer: string): Json {
    if (resolve(this.schema, shape).kind === 'list') return [];
    const { confidence = 0, fields = {} } = chunkValue?.chunkVote ?? {};
    this.fields[pointer] = { confidence, votes: 0, of: Object.values(fields)[0]?.of ?? 0, evidence: null };
    return null;
  }

  private fieldsOf(shape: Shape, objects: ChunkValue[]): Field[] {
    if (shape.kind === 'object') return shape.fields;
    const names = new Set(objects.flatMap(({ value }) => Object.keys(value ?? {})));
    return [...names].map((name) => ({ name, shape: shape.kind === 'map' ? shape.value : ANY, required: false }));
  }

  private carryDispute({ chunkVote, pointer: from }: ChunkValue, path: string): void {
    for (const kind of ['disputes', 'dissent'] as const) {
      const found = chunkVote[kind].get(from);
      if (found) this[kind].push({ ...found, path });
    }
  }
}

/** A chunk's edge can run through a value, which the neighbour then has whole. */
function isCutFrom(chunkValue: ChunkValue, other: ChunkValue): boolean {
  const [part, whole] = [evidenceOf(chunkValue), evidenceOf(other)];
  if (!part || !whole) return false;
  return whole.start <= part.start && part.end <= whole.end && whole.end - whole.start > part.end - part.start;
}
