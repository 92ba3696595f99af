import { rounded } from '../consensus/confidence.ts';
import { spellingKey } from '../consensus/spelling.ts';
import type { Consensus, Dispute, Span } from '../consensus/types.ts';
import { rewriteLinks } from '../extraction/links.ts';
import { isObject, type Json, pointerTo, type Scalar } from '../json/json.ts';
import { valueAt } from '../json/pointers.ts';
import { bestOf, groupBy, sumOf } from '../lists.ts';
import { acceptsNull, type Field, resolve, type Schema, type Shape } from '../schema/model.ts';
import { type Claim, childOf, evidenceOf, itemOf, type Piece, says } from './claims.ts';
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
  const pieces = votes.map(
    (vote): Piece => ({ ...vote, disputes: byPath(vote.disputes), dissent: byPath(vote.dissent) }),
  );
  const claims = pieces.map((piece) => ({ piece, pointer: '', value: piece.data }));
  const joiner = new Joiner(schema);
  const data = joiner.join(schema.root, claims, '') ?? null;
  joiner.relink(data);
  const weightOf = ({ fields }: Piece): number => Object.keys(fields).length || 0.01;
  const confidence = sumOf(pieces, (piece) => piece.confidence * weightOf(piece)) / sumOf(pieces, weightOf);
  const { fields, disputes, dissent, dropped } = joiner;
  return {
    data,
    confidence,
    fields,
    disputes,
    dissent,
    dropped,
    missing: joiner.missingIn(schema.root, claims, ''),
  };
}

class Joiner {
  readonly fields: Consensus['fields'] = {};
  readonly disputes: Consensus['disputes'] = [];
  readonly dissent: Dispute[] = [];
  readonly dropped: string[] = [];
  /** Where each chunk's objects have gone. */
  private readonly moves = new Map<Piece, Map<string, string>>();
  /** Until all objects have their places, a link in the record is an index into these. */
  private readonly links: Claim[] = [];

  constructor(private readonly schema: Schema) {}

  join(declared: Shape, claims: Claim[], pointer: string): Json | undefined {
    const shape = resolve(this.schema, declared);
    const [first] = claims.filter(says);
    if (!first) return this.joinNothing(claims, pointer);
    if (Array.isArray(first.value)) {
      return this.joinList(shape.kind === 'list' ? shape.item : ANY, claims, pointer);
    }
    if (!isObject(first.value)) return this.joinScalar(shape, claims, pointer);

    const objects = claims.filter(({ value }) => isObject(value));
    for (const { piece, pointer: from } of objects)
      this.moves.set(piece, (this.moves.get(piece) ?? new Map()).set(from, pointer));
    return Object.fromEntries(
      this.fieldsOf(shape, objects).flatMap((field) => {
        const at = pointerTo(pointer, field.name);
        const children = objects.map((claim) => childOf(claim, field.name));
        const isWhole = field.required || this.missingIn(field.shape, children.filter(says), at).length === 0;
        const value = isWhole || !children.some(says) ? this.join(field.shape, children, at) : undefined;
        const filled = value === undefined && field.required ? this.blank(field.shape, objects, at) : value;
        return filled === undefined ? [] : [[field.name, filled]];
      }),
    );
  }

  missingIn(declared: Shape, claims: Claim[], pointer: string): string[] {
    const shape = resolve(this.schema, declared);
    if (!claims.some(says)) return shape.kind === 'list' || acceptsNull(this.schema, declared) ? [] : [pointer];
    if (shape.kind !== 'object') return [];
    return shape.fields
      .filter(({ required }) => required)
      .flatMap(({ name, shape: child }) =>
        this.missingIn(
          child,
          claims.map((claim) => childOf(claim, name)),
          pointerTo(pointer, name),
        ),
      );
  }

  /** A link points into its own chunk's record, or at something settled before, which has not moved. */
  relink(data: Json): void {
    if (this.links.length === 0) return;
    rewriteLinks(this.schema, data, ({ value: index, pointer }) => {
      const { piece, value } = this.links[Number(index)] as Claim;
      const target = String(value);
      const moved = this.moves.get(piece)?.get(target);
      if (moved !== undefined || valueAt(piece.data, target) === undefined) return moved ?? target;
      this.dropped.push(`A reference in ${pointer} was left out with the item that it refers to.`);
      return undefined;
    });
    for (const pointer of Object.keys(this.fields))
      if (valueAt(data, pointer) === undefined) delete this.fields[pointer];
  }

  private joinList(shape: Shape, claims: Claim[], pointer: string): Json[] {
    for (const claim of claims) this.carryDispute(claim, pointer);
    const lists = claims.map((claim) =>
      Array.isArray(claim.value)
        ? claim.value.map((_, index) => itemOf(this.schema, shape, childOf(claim, index)))
        : [],
    );
    const groups = matchItems(lists).map((group) => group.map(({ claim }) => claim));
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
  private joinScalar(shape: Shape, claims: Claim[], pointer: string): Json {
    const scalars = claims.filter((claim) => says(claim) && !isObject(claim.value) && !Array.isArray(claim.value));
    const isLink = shape.kind === 'string' && shape.link !== undefined;
    const uncut = scalars.filter((claim) => !scalars.some((other) => isCutFrom(claim, other)));
    const sureness = ({ piece, pointer: at }: Claim): number => piece.fields[at]?.confidence ?? 0;
    const camps = [...groupBy(uncut, ({ value }) => spellingKey(value as Scalar)).values()];
    const isFounded = (camp: Claim[]): number =>
      Number(camp.some((claim) => evidenceOf(claim) ?? claim.value === true));
    const won = bestOf(camps, isFounded, (camp) => sumOf(camp, sureness)) as Claim[];
    const winner = bestOf(won, sureness) as Claim;
    const rivals = isLink ? [won] : camps.filter((camp) => isFounded(camp) === isFounded(won));

    const report = winner.piece.fields[winner.pointer];
    const share = won.length / rivals.flat().length;
    if (report) this.fields[pointer] = { ...report, confidence: rounded(report.confidence * share) };
    if (rivals.length === 1) this.carryDispute(winner, pointer);
    else {
      const votesOf = (camp: Claim[]): number => sumOf(camp, ({ piece, pointer: at }) => piece.fields[at]?.votes ?? 0);
      this.disputes.push({
        path: pointer,
        candidates: rivals.map((camp) => ({ value: camp[0]?.value ?? null, votes: votesOf(camp) })),
      });
    }
    return isLink ? String(this.links.push(winner) - 1) : (winner.value ?? null);
  }

  private joinNothing(claims: Claim[], pointer: string): null | undefined {
    const disputed =
      claims.find(({ piece, pointer: at }) => piece.disputes.has(at)) ??
      claims.find(({ piece, pointer: at }) => piece.dissent.has(at));
    if (disputed) this.carryDispute(disputed, pointer);
    const report = claims.map(({ piece, pointer: at }) => piece.fields[at]).find(Boolean);
    if (!report) return undefined;
    this.fields[pointer] = report;
    return null;
  }

  private blank(shape: Shape, [claim]: Claim[], pointer: string): Json {
    if (resolve(this.schema, shape).kind === 'list') return [];
    const { confidence = 0, fields = {} } = claim?.piece ?? {};
    this.fields[pointer] = { confidence, votes: 0, of: Object.values(fields)[0]?.of ?? 0, evidence: null };
    return null;
  }

  private fieldsOf(shape: Shape, objects: Claim[]): Field[] {
    if (shape.kind === 'object') return shape.fields;
    const names = new Set(objects.flatMap(({ value }) => Object.keys(value ?? {})));
    return [...names].map((name) => ({ name, shape: shape.kind === 'map' ? shape.value : ANY, required: false }));
  }

  private carryDispute({ piece, pointer: from }: Claim, path: string): void {
    for (const kind of ['disputes', 'dissent'] as const) {
      const found = piece[kind].get(from);
      if (found) this[kind].push({ ...found, path });
    }
  }
}

/** A chunk's edge can run through a value, which the neighbour then has whole. */
function isCutFrom(claim: Claim, other: Claim): boolean {
  const [part, whole] = [evidenceOf(claim), evidenceOf(other)];
  if (!part || !whole) return false;
  return whole.start <= part.start && part.end <= whole.end && whole.end - whole.start > part.end - part.start;
}
