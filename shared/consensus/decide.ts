import { type Json, pointerTo } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';
import type { Slot } from './align.ts';
import { bestOf, groupBy } from './arithmetic.ts';
import { type Ballot, type Candidate, isAllowed, votersOf } from './ballot.ts';
import type { Evidence } from './evidence.ts';
import { inDocumentOrder } from './order.ts';
import { clusterCentre, heaviest } from './resolvers.ts';
import { ABSENT, type Node, readAnswers } from './tree.ts';
import type { Resolver } from './types.ts';

/** What the vote made of one slot. */
export interface Verdict {
  value: Json;
  slot: Slot;
  /** Who voted for the value. Undefined when a resolver gave one of its own. */
  winner: Candidate | undefined;
  fields?: Map<string, Verdict>;
  items?: Verdict[];
}

export interface OpenQuestion {
  path: string;
  candidates: { value: Json; voters: number[] }[];
}

/** What may become of a slot without a value: left out, filled whatever it takes, or dropped from its list. */
type Need = 'optional' | 'required' | 'item';

/** Walks the aligned answers from the root, and decides each slot. */
export class Jury {
  readonly disputes: OpenQuestion[] = [];

  constructor(
    private readonly ballot: Ballot,
    private readonly resolver: Resolver,
    private readonly evidence: Evidence | undefined,
  ) {}

  decide(slot: Slot, path: string, need: Need): Verdict | undefined {
    const candidates = this.ballot.candidates(slot);
    const usable = candidates.filter((candidate) => this.isUsable(candidate, need));
    const winner = this.ballot.winner(candidates);
    if (winner && usable.includes(winner)) return this.build(slot, winner, path, need);

    this.disputes.push({ path, candidates: candidates.map((candidate) => this.describe(candidate)) });
    const resolved = this.resolve(slot, usable, path, need);
    if (resolved || need !== 'required') return resolved;
    const best = bestOf(
      usable.length > 0 ? usable : candidates,
      ({ voters }) => voters.length,
      ({ nodes }) => Number(nodes.some((node) => this.evidence?.find(node.value).spans.length)),
      ({ voters }) => this.ballot.weight(voters),
      ({ key }) => Number(key !== ABSENT),
    );
    return best && this.build(slot, best, path, need);
  }

  /** Absence can fill a place that must be filled only as a null or a blank that the schema takes. */
  private isUsable(candidate: Candidate, need: Need): boolean {
    if (candidate.key !== ABSENT) return isAllowed(candidate);
    return need === 'optional' || candidate.nodes.some(({ shape }) => shape !== undefined);
  }

  private resolve(slot: Slot, usable: Candidate[], path: string, need: Need): Verdict | undefined {
    if (this.resolver === 'omit') return undefined;
    if (typeof this.resolver === 'string') {
      const chosen = (this.resolver === 'cluster' ? clusterCentre : heaviest)(usable, this.ballot);
      return chosen && this.build(slot, chosen, path, need);
    }
    const given = slot.nodes.filter(({ key }) => key !== ABSENT);
    if (given.length === 0) return undefined;
    const weights = given.map(({ voter }) => this.ballot.weight([voter]));
    const value = this.resolver(
      path,
      given.map((node) => node.value),
      weights,
    );
    if (value === undefined) return undefined;
    const [read] = readAnswers([value]);
    const winner = usable.find(({ key, nodes }) => key === read?.key || nodes.some((node) => node.value === value));
    return { value, slot, winner: winner?.fields || winner?.items ? undefined : winner };
  }

  private build(slot: Slot, winner: Candidate, path: string, need: Need): Verdict | undefined {
    if (winner.items) return this.buildList(slot, winner, path);
    if (winner.fields) return this.buildObject(slot, winner, path, need);
    if (winner.key !== ABSENT) return { value: this.spell(winner.nodes), slot, winner };
    const blanks = winner.nodes.filter(({ shape }) => shape !== undefined);
    if (need === 'optional' && blanks.length * 2 <= winner.voters.length) return undefined;
    return blanks.length > 0 || need === 'required' ? { value: this.spell(blanks), slot, winner } : undefined;
  }

  private buildObject(slot: Slot, winner: Candidate, path: string, need: Need): Verdict | undefined {
    const shape = winner.nodes[0]?.shape;
    const required = shape?.kind === 'object' ? shape.fields.filter((field) => field.required) : [];
    const fields = new Map<string, Verdict>();
    for (const [name, child] of winner.fields ?? []) {
      const isRequired = required.some((field) => field.name === name);
      const verdict = this.decide(child, pointerTo(path, name), isRequired ? 'required' : 'optional');
      if (verdict) fields.set(name, verdict);
    }
    const value = Object.fromEntries([...fields].map(([name, field]) => [name, field.value]));
    const verdict = { value, slot, winner, fields };
    if (need === 'required' || hasContent(verdict)) return verdict;
    // An object that the vote emptied goes; one that the answers left empty stays.
    return this.ballot.passes(votersOf({ nodes: winner.nodes.filter(({ size }) => size === 0) })) ? verdict : undefined;
  }

  private buildList(slot: Slot, winner: Candidate, path: string): Verdict {
    const items: Verdict[] = [];
    const value: Json[] = [];
    const undecided: Slot[] = [];
    const kept: Slot[] = [];
    for (const item of winner.items ?? []) {
      const voters = votersOf(item);
      if (this.ballot.passes(voters)) kept.push(item);
      else if (!this.ballot.passes(this.ballot.others(voters))) undecided.push(item);
    }
    for (const item of inDocumentOrder(kept, this.ballot.weights)) {
      const known = this.disputes.length;
      const verdict = this.decide(item, pointerTo(path, items.length), 'item');
      if (verdict) {
        items.push(verdict);
        value.push(verdict.value);
      } else {
        // Its index goes to the next item, so its disputes move to the list.
        this.disputes.length = known;
        undecided.push(item);
      }
    }
    if (undecided.length > 0) {
      const groups = undecided.flatMap((item) => item.groups);
      this.disputes.push({
        path,
        candidates: groups.map((group) => this.describe({ ...group, voters: votersOf(group) })),
      });
    }
    return { value, slot, winner, items };
  }

  private describe({ nodes, voters }: Candidate): { value: Json; voters: number[] } {
    return { value: this.spell(nodes), voters };
  }

  /** Of the spellings of one value: one that the schema takes, then the commonest, then the document's own. */
  private spell(nodes: Node[]): Json {
    const first = nodes[0]?.value ?? null;
    if (nodes.every(({ value }) => value === first)) return first;
    const best = bestOf(
      [...groupBy(nodes, ({ value }) => stringifyJson(value)).values()],
      ([node]) => Number(node?.shape !== undefined),
      (spelled) => spelled.length,
      ([node]) => Number(node && this.evidence?.find(node.value).match === 'exact'),
      (spelled) => this.ballot.weight(votersOf({ nodes: spelled })),
    );
    return best?.[0]?.value ?? null;
  }
}

function hasContent({ value, fields, items }: Verdict): boolean {
  const children = fields ? [...fields.values()] : items;
  return children ? children.some(hasContent) : value !== null && value !== '';
}
