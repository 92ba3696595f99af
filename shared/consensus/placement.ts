import { isDerived, signOfCurrency } from '../evidence/derived.ts';
import type { Evidence } from '../evidence/evidence.ts';
import { gapBetween, indexAt, overlaps } from '../evidence/spans.ts';
import type { Spot } from '../evidence/spot.ts';
import { Subject } from '../evidence/subject.ts';
import { bestOf, sumOf } from '../lists.ts';
import type { SlotResult } from './slot-result.ts';
import type { Span } from './types.ts';

/** How many places near the last item are tried for the value that anchors an object, and how many for their labels. */
const TRIED = { near: 16, labelled: 8, among: 400 };
/** What a place costs when another value has it, when it lies before the last item, or on another line. */
const COSTS = { taken: 4, backwards: 1, otherLine: 2, doubtful: 3 };
/** What a label that fits is worth. Within a list, to stand by the rest of the item counts for more. */
const LABEL = { inList: 3.5, elsewhere: 7 };
/** The fit of a label that bears out a common value of four digits or more, of three, and of fewer; and a doubtful one. */
const BORNE_OUT = { long: 0.25, common: 0.45, short: 0.6, doubtful: 0.9 };
/** The characters within which another value of its object bears out a common one, in a short text. */
const CLOSE = 60;

/** What the document says of one value. */
export interface Place {
  span: Span | undefined;
  /** It stands there for a reason, and not by chance. */
  isConfirmed: boolean;
  /** A right value of its kind need not stand in the document at all. */
  isDerived: boolean;
  /** The characters between it and the nearest other value of its object, if one was found. */
  gap: number | undefined;
}

interface Sought {
  result: SlotResult;
  subject: Subject;
  spots: Spot[];
  isDerived: boolean;
}

type Placed = Sought & { spot: Spot };

/** Chooses one place for each value: under a label that fits, close to its siblings, after the item before, and not taken. */
export function placeValues(root: SlotResult, evidence: Evidence): Map<SlotResult, Place> {
  const placement = new Placement(evidence);
  placement.visit(root, new Subject(), { start: 0, end: 0 }, false);
  return placement.places;
}

class Placement {
  readonly places = new Map<SlotResult, Place>();
  private readonly taken = new Set<number>();
  private readonly labelled = new Map<Subject, Map<Spot[], Spot[]>>();
  /** The last place that was confirmed for each field. The next item may stand in the same row. */
  private readonly last = new Map<Subject, Span>();

  constructor(private readonly evidence: Evidence) {}

  /** Returns where the result's own values stand. */
  visit(result: SlotResult, subject: Subject, from: Span, isInList: boolean): Span {
    if (result.items) return result.items.reduce((previous, item) => this.visit(item, subject, previous, true), from);
    const children = result.fields
      ? [...result.fields].map(([name, child]) => ({
          child,
          about: subject.child(name, () => descriptionOf(result, name)),
        }))
      : [{ child: result, about: subject }];
    const scalars = children.filter(({ child }) => !child.fields && !child.items);
    const here = this.placeTogether(
      scalars.map(({ child, about }) => this.sought(child, about)),
      from,
      isInList,
    );
    for (const { child, about } of children) if (child.fields || child.items) this.visit(child, about, here, isInList);
    return here;
  }

  private sought(result: SlotResult, subject: Subject): Sought {
    const { value, winner } = result;
    const found = this.evidence.find(value);
    const spots = found.eitherSign && subject.isOutflow ? found.eitherSign : found.spots;
    const isCategory = typeof value === 'boolean' || winner?.nodes[0]?.shape?.kind === 'enum';
    const isTelling = spots.some(({ strength }) => strength === 'telling');
    const isCurrency = spots.length > 0 && typeof value === 'string' && signOfCurrency(value) !== undefined;
    const derived = isCategory || isCurrency || (!isTelling && isDerived(String(value), subject, this.evidence.text));
    return { result, subject, spots, isDerived: derived };
  }

  private placeTogether(scalars: Sought[], from: Span, isInList: boolean): Span {
    const quotable = scalars.filter(({ spots, isDerived }) => spots.length > 0 && !isDerived);
    const rarest = bestOf(
      quotable,
      ({ spots }) => Number(spots.some(({ strength }) => strength !== 'doubtful')),
      // What every item repeats, such as a unit, may stand once in the text, far from them all.
      ({ spots }) => Number(spots.findLastIndex(({ start }) => !this.taken.has(start)) >= 0),
      ({ spots }) => -spots.length,
    );
    const siblings = quotable.filter((each) => each !== rarest);
    const anchor = rarest && this.anchorOf(rarest, siblings, from, isInList);
    const placed: Placed[] = [];
    for (const sought of rarest ? [rarest, ...scalars.filter((other) => other !== rarest)] : scalars) {
      const spot = sought === rarest ? anchor : this.nearest(sought, anchor ?? from, isInList);
      if (spot) placed.push(Object.assign(sought, { spot }));
      if (spot && !sought.isDerived) this.taken.add(spot.start);
      if (!spot)
        this.places.set(sought.result, {
          span: undefined,
          isConfirmed: false,
          isDerived: sought.isDerived,
          gap: undefined,
        });
    }
    this.judge(placed);
    return rarest && this.places.get(rarest.result)?.span ? (anchor as Spot) : from;
  }

  private anchorOf(rarest: Sought, siblings: Sought[], from: Span, isInList: boolean): Spot | undefined {
    if (rarest.spots.length === 1) return rarest.spots[0];
    const costOf = (spot: Spot): number =>
      sumOf(siblings, (sibling) =>
        this.costNear(sibling, this.nearest(sibling, spot, isInList) as Spot, spot, isInList),
      ) +
      this.ownCost(rarest, spot, isInList && siblings.length > 0) +
      (spot.start < from.start ? COSTS.backwards : 0);
    return bestOf(
      [...new Set([...around(rarest.spots, from, TRIED.near), ...this.bestLabelled(rarest, TRIED.near)])],
      (spot) => -costOf(spot),
      (spot) => -gapBetween(spot, from),
    );
  }

  private nearest(sought: Sought, anchor: Span, isInList: boolean): Spot | undefined {
    if (sought.spots.length <= 1) return sought.spots[0];
    const near = around(sought.spots, anchor, 4);
    const isInItsRow =
      isInList && near.length < sought.spots.length && near.some((spot) => this.sharesLine(spot, anchor));
    const tried = isInItsRow ? near : [...near, ...this.bestLabelled(sought, 4)];
    return bestOf(tried, (spot) => -this.costNear(sought, spot, anchor, isInList));
  }

  /** Grows slowly with distance, so that one far sibling does not outweigh several close ones. */
  private costNear(sought: Sought, spot: Spot, anchor: Span, isInList: boolean): number {
    return (
      Math.log(4 + gapBetween(spot, anchor)) +
      (overlaps(spot, anchor) && !this.taken.has(spot.start) ? COSTS.taken : 0) +
      (this.sharesLine(spot, anchor) ? 0 : COSTS.otherLine) +
      this.ownCost(sought, spot, isInList)
    );
  }

  private ownCost({ subject, spots }: Sought, spot: Spot, isInList: boolean): number {
    const fit = spots.length > 1 ? this.evidence.labels.fit(subject, spot) : 0;
    return (
      // A total and a line may well be the same figure, so a label that fits overrules that its place is taken.
      (this.taken.has(spot.start) ? COSTS.taken * (isInList ? 1 : Math.max(0.1, 1 - fit)) : 0) +
      (spot.strength === 'doubtful' ? COSTS.doubtful : 0) -
      fit * LABEL[isInList ? 'inList' : 'elsewhere']
    );
  }

  /** Nothing where there are so few places that all are tried anyway. */
  private bestLabelled({ subject, spots }: Sought, triedAnyway: number): Spot[] {
    if (spots.length <= triedAnyway || spots.length > TRIED.among) return [];
    const known = this.labelled.get(subject) ?? new Map<Spot[], Spot[]>();
    this.labelled.set(subject, known);
    const best =
      known.get(spots) ??
      spots
        .map((spot) => ({ spot, fit: this.evidence.labels.fit(subject, spot) }))
        .filter(({ fit }) => fit > 0)
        .sort((a, b) => b.fit - a.fit)
        .slice(0, TRIED.labelled)
        .map(({ spot }) => spot);
    known.set(spots, best);
    return best;
  }

  /** Decides which of an object's places say something, and which are cited. */
  private judge(placed: Placed[]): void {
    const witnesses = placed.filter(({ spot, isDerived }) => spot.strength === 'telling' && !isDerived);
    const cited: { place: Place; span: Span }[] = [];
    for (const one of placed) {
      const { result, subject, spot, isDerived } = one;
      const isConfirmed = witnesses.includes(one) || this.isBorneOut(one, witnesses);
      const isCited = isConfirmed || (spot.strength !== 'doubtful' && this.evidence.isShort);
      const span = isCited ? { start: spot.start, end: spot.end } : undefined;
      const place = { span, isConfirmed, isDerived, gap: undefined };
      this.places.set(result, place);
      if (isConfirmed) this.last.set(subject, spot);
      if (span && !isDerived) cited.push({ place, span });
    }
    cited.sort((a, b) => a.span.start - b.span.start);
    cited.forEach(({ place, span }, index) => {
      const gapTo = (other: { span: Span } | undefined): number => (other ? gapBetween(span, other.span) : Infinity);
      if (cited.length > 1) place.gap = Math.min(gapTo(cited[index - 1]), gapTo(cited[index + 1]));
    });
  }

  private isBorneOut({ subject, spot, isDerived }: Placed, witnesses: Placed[]): boolean {
    if (spot.strength === 'doubtful') return this.evidence.labels.fit(subject, spot, 'beside') >= BORNE_OUT.doubtful;
    const isBeside = (other: Span | undefined, close: number): boolean =>
      other !== undefined &&
      !overlaps(spot, other) &&
      (gapBetween(spot, other) < close || this.sharesLine(spot, other));
    const { text, labels, isShort } = this.evidence;
    const hasCompany =
      witnesses.some((witness) => isBeside(witness.spot, isShort ? CLOSE : 0)) || isBeside(this.last.get(subject), 0);
    const digits = text.slice(spot.start, spot.end).replace(/\D/g, '').length;
    return (
      (hasCompany && (digits > 0 || isShort || isDerived)) ||
      labels.fit(subject, spot) >= BORNE_OUT[digits >= 4 ? 'long' : digits === 3 || isShort ? 'common' : 'short']
    );
  }

  private sharesLine(one: Span, other: Span): boolean {
    return !this.evidence.breaksLine(Math.min(one.end, other.end), Math.max(one.start, other.start));
  }
}

function descriptionOf({ winner }: SlotResult, name: string): string | undefined {
  const shape = winner?.nodes[0]?.shape;
  return shape?.kind === 'object' ? shape.fields.find((field) => field.name === name)?.shape.description : undefined;
}

/** Of spots in order, the few on either side of a place. */
function around(spots: Spot[], { start }: Span, count: number): Spot[] {
  if (spots.length <= count) return spots;
  const first = Math.max(0, Math.min(indexAt(spots, start - 1) + 1 - count / 2, spots.length - count));
  return spots.slice(first, first + count);
}
