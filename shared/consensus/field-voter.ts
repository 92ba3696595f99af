import type { Evidence } from '../evidence/evidence.ts';
import { type Json, pointerTo } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';
import { bestOf } from '../lists.ts';
import { acceptsNull, type Field, type Schema } from '../schema/model.ts';
import { align } from './align.ts';
import { chooseSpelling } from './choose-spelling.ts';
import { strongestFirst, voteOnItems } from './items.ts';
import { inDocumentOrder } from './order.ts';
import { clusterCentre, heaviest } from './resolvers.ts';
import type { Slot } from './slot.ts';
import { hasContent, type SlotResult, unvotedResult } from './slot-result.ts';
import { ABSENT, readAnswers } from './tree.ts';
import type { Resolver } from './types.ts';
import { type Candidate, isAllowed, type VoteCounter, votersOf } from './vote-counter.ts';

export interface SlotDispute {
  path: string;
  candidates: { value: Json; voters: number[] }[];
}

/** What becomes of a slot without a value: left out, dropped from its list, or filled; `nullable` allows null for that. */
type Requirement = 'optional' | 'item' | 'required' | 'nullable';

/** Walks the aligned answers from the root, and decides each slot. */
export class FieldVoter {
  readonly disputes: SlotDispute[] = [];

  constructor(
    private readonly counter: VoteCounter,
    private readonly resolver: Resolver,
    private readonly schema: Schema | undefined,
    private readonly evidence: Evidence | undefined,
  ) {}

  decide(slot: Slot, path: string, need: Requirement): SlotResult | undefined {
    const candidates = this.counter.candidates(slot);
    const usable = candidates.filter((candidate) => isUsable(candidate, need));
    const winner = this.counter.winner(candidates);
    if (winner && usable.includes(winner)) return this.build(slot, winner, path, need);

    this.dispute(path, candidates);
    const resolved = this.resolve(slot, usable, path, need);
    if (resolved || !mustBeFilled(need)) return resolved;
    const best = bestOf(
      usable.length > 0 ? usable : candidates.filter(({ nodes }) => nodes.length > 0),
      ({ voters }) => voters.length,
      ({ nodes }) => Number(nodes.some(({ value }) => this.evidence?.quotes(value))),
      ({ nodes }) => Number(nodes.some(({ value }) => this.evidence?.find(value).spots.length)),
      ({ voters }) => this.counter.weight(voters),
      ({ key }) => Number(key !== ABSENT),
    );
    const result = best && this.build(slot, best, path, need);
    return result && { ...result, forced: true };
  }

  private dispute(path: string, candidates: Candidate[]): void {
    const ranked = candidates.toSorted((a, b) => b.voters.length - a.voters.length);
    this.disputes.push({
      path,
      candidates: ranked.map((each) => ({ value: this.spellingOf(each), voters: each.voters })),
    });
  }

  private resolve(slot: Slot, usable: Candidate[], path: string, need: Requirement): SlotResult | undefined {
    if (this.resolver === 'omit') return undefined;
    if (typeof this.resolver === 'string') {
      const chosen = (this.resolver === 'cluster' ? clusterCentre : heaviest)(usable, this.counter);
      return chosen && this.build(slot, chosen, path, need);
    }
    const given = slot.nodes.filter(({ key }) => key !== ABSENT);
    if (given.length === 0) return undefined;
    const values = given.map((node) => node.value);
    const weights = given.map(({ voter }) => this.counter.weight([voter]));
    const value = this.resolver(path, values, weights);
    if (value === undefined) return undefined;
    const [read] = readAnswers([value]);
    if (read?.fields || read?.items) return unvotedResult(value, slot);
    const winner = usable.find(({ key, nodes }) => key === read?.key || nodes.some((node) => node.value === value));
    return { value, slot, winner };
  }

  private build(slot: Slot, winner: Candidate, path: string, need: Requirement): SlotResult | undefined {
    if (winner.items) return this.buildList(slot, winner, path);
    if (winner.fields && Array.isArray(winner.nodes[0]?.value)) return this.buildTuple(slot, winner, path);
    if (winner.fields) return this.buildObject(slot, winner, path, need);
    if (winner.key !== ABSENT) return { value: this.spellingOf(winner), slot, winner };
    // Absence is written as most of its voters wrote it, if the schema takes that.
    const blanks = winner.nodes.filter(({ shape }) => shape !== undefined);
    if (need === 'optional' && blanks.length * 2 <= winner.voters.length) return undefined;
    return { value: this.spellingOf({ key: ABSENT, nodes: blanks }), slot, winner };
  }

  private buildObject(slot: Slot, winner: Candidate, path: string, need: Requirement): SlotResult | undefined {
    const shape = winner.nodes.find((node) => node.shape)?.shape;
    const wanted: [string, Requirement][] =
      shape?.kind === 'object'
        ? shape.fields.map((field) => [field.name, this.needOf(field)])
        : [...(winner.fields?.keys() ?? [])].map((name) => [name, 'optional']);
    const fields = new Map<string, SlotResult>();
    for (const [name, childNeed] of wanted) {
      const child = winner.fields?.get(name) ?? align([], undefined);
      const result = this.decide(child, pointerTo(path, name), childNeed);
      if (result) fields.set(name, result);
    }
    const value = Object.fromEntries([...fields].map(([name, field]) => [name, field.value]));
    const result = { value, slot, winner, fields };
    if (mustBeFilled(need) || hasContent(result)) return result;
    // An object that the vote emptied goes; one that the answers left empty stays.
    return this.counter.passes(votersOf({ nodes: winner.nodes.filter(({ identityWeight }) => identityWeight === 0) }))
      ? result
      : undefined;
  }

  /** A gap would shift what follows, so every position that enough answers reach is filled. */
  private buildTuple(slot: Slot, winner: Candidate, path: string): SlotResult {
    const fields = new Map<string, SlotResult>();
    for (const [position, child] of winner.fields ?? []) {
      const isReached = child.nodes.length === winner.nodes.length || this.counter.passes(votersOf(child));
      const result = isReached && this.decide(child, pointerTo(path, position), 'required');
      if (!result) break;
      fields.set(position, result);
    }
    return { value: [...fields.values()].map(({ value }) => value), slot, winner, fields };
  }

  private needOf({ required, shape }: Field): Requirement {
    if (!required || !this.schema) return 'optional';
    return acceptsNull(this.schema, shape) ? 'nullable' : 'required';
  }

  private buildList(slot: Slot, winner: Candidate, path: string): SlotResult {
    const { minItems, maxItems, uniqueItems } = winner.nodes[0]?.shape?.rules ?? {};
    const byWeight = this.resolver === 'most-common' || this.resolver === 'cluster';
    const { kept, undecided, rejected } = voteOnItems(winner.items ?? [], this.counter, byWeight);
    const open = new Set(undecided);
    const taken = new Map<Slot, SlotResult>();
    const written = new Set<string>();
    const take = (item: Slot, need: Requirement): void => {
      const known = this.disputes.length;
      const result = this.decide(item, pointerTo(path, taken.size), need);
      const text = uniqueItems && result ? stringifyJson(result.value) : undefined;
      if (result && !(text && written.has(text))) {
        taken.set(item, result);
        if (text) written.add(text);
      } else {
        // Its index goes to the next item, so its disputes move to the list.
        this.disputes.length = known;
        open.add(item);
      }
    };

    const surplus = new Set(typeof maxItems === 'number' ? strongestFirst(kept, this.counter).slice(maxItems) : []);
    for (const item of inDocumentOrder(kept, this.counter.weights)) {
      if (surplus.has(item)) open.add(item);
      else take(item, 'item');
    }
    const isTooShort = (): boolean => typeof minItems === 'number' && taken.size < minItems;
    for (const item of isTooShort() ? strongestFirst([...open, ...rejected], this.counter) : []) {
      if (!isTooShort() || taken.has(item)) continue;
      take(item, 'required');
      open.add(item);
    }

    const candidates = [...open].flatMap(({ groups }) =>
      groups.map((group) => ({ ...group, voters: votersOf(group) })),
    );
    if (candidates.length > 0) this.dispute(path, candidates);
    const items = [...taken.values()];
    return { value: items.map(({ value }) => value), slot, winner, items };
  }

  private spellingOf(group: Pick<Candidate, 'key' | 'nodes'>): Json {
    return chooseSpelling(group, this.counter.weights, this.evidence);
  }
}

function mustBeFilled(need: Requirement): boolean {
  return need === 'required' || need === 'nullable';
}

/** Absence can fill a place only as a null or a blank that the schema takes. */
function isUsable(candidate: Candidate, need: Requirement): boolean {
  if (candidate.key !== ABSENT) return isAllowed(candidate);
  return need === 'optional' || need === 'nullable' || candidate.nodes.some(({ shape }) => shape !== undefined);
}
