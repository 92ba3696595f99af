import type { Evidence } from '../evidence/evidence.ts';
import { pointerTo } from '../json/json.ts';
import type { ConfidenceFeatures } from './confidence.ts';
import { type Place, placeValues } from './placement.ts';
import type { Slot } from './slot.ts';
import type { SlotResult } from './slot-result.ts';
import { TEXT } from './spelling.ts';
import { ABSENT, type Node } from './tree.ts';
import type { Span } from './types.ts';

/** Distances count in these units of characters, up to the last, which keeps a far value surer than one that is not there. */
const DISTANCE = { unit: 20, most: 250 };
/** A derived value up to this length is a category or a code, which has only one wording. */
const LONGEST_CODE = 30;

/** A scalar or null in the record, or else an empty list or object, with what is known about it. */
export interface Leaf {
  path: string;
  isContainer: boolean;
  votes: number;
  span: Span | undefined;
  features: ConfidenceFeatures;
}

/** The disagreement over a number of slots. */
class Disagreement {
  private slots = 0;
  private total = 0;

  constructor(private readonly asked: number) {}

  /** Slots that all answers left blank say nothing about how hard the document is. */
  add({ nodes, groups }: Slot): void {
    if (nodes.every(({ size }) => size === 0)) return;
    this.slots++;
    this.total += 1 - groups.reduce((most, group) => Math.max(most, group.nodes.length), 0) / this.asked;
  }

  get mean(): number {
    return this.slots === 0 ? 0 : this.total / this.slots;
  }
}

interface LeafContext {
  neighbours: Disagreement;
  column: Disagreement;
  crowd: number;
}

export function leavesOf(root: SlotResult, asked: number, evidence: Evidence | undefined): Leaf[] {
  const found: { result: SlotResult; path: string; context: LeafContext }[] = [];
  const columns = new Map<string, Disagreement>();
  const columnAt = (name: string): Disagreement => {
    const column = columns.get(name) ?? new Disagreement(asked);
    columns.set(name, column);
    return column;
  };

  function visit(result: SlotResult, path: string, column: string, context: LeafContext): void {
    const { fields, items, winner } = result;
    if (!fields?.size && !items?.length) {
      found.push({ result, path, context });
      return;
    }
    const neighbours = new Disagreement(asked);
    for (const slot of winner?.fields?.values() ?? winner?.items ?? []) neighbours.add(slot);
    for (const [name, slot] of winner?.fields ?? []) columnAt(`${column}/${name}`).add(slot);
    for (const [name, child] of fields ?? []) {
      const inner = `${column}/${name}`;
      visit(child, pointerTo(path, name), inner, { neighbours, column: columnAt(inner), crowd: 1 });
    }
    const inList = { neighbours, column: neighbours, crowd: items?.length ?? 1 };
    for (const [index, child] of items?.entries() ?? []) visit(child, pointerTo(path, index), column, inList);
  }

  const alone = new Disagreement(asked);
  alone.add(root.slot);
  visit(root, '', '', { neighbours: alone, column: alone, crowd: 1 });
  const places = evidence && placeValues(root, evidence);
  return found.map(({ result, path, context }) => describe(result, path, context, places?.get(result)));

  function describe(result: SlotResult, path: string, context: LeafContext, place: Place | undefined): Leaf {
    const { value, slot, winner } = result;
    const isContainer = Boolean(result.fields ?? result.items);
    const votes = (isContainer ? winner?.nodes.filter(({ size }) => size === 0) : winner?.voters)?.length ?? 0;
    const rivals: Node[] = [];
    for (const { key, nodes } of slot.groups) if (key !== ABSENT && key !== winner?.key) rivals.push(...nodes);
    const written = isContainer || winner?.key === ABSENT ? '' : String(value).toLowerCase();
    const isRespelled = (node: Node): boolean => node.value !== value && String(node.value).toLowerCase() !== written;
    const respelled = written && winner?.nodes.filter(isRespelled).length;
    const isDerived = place?.isDerived ?? false;
    const isExpected = place !== undefined && written !== '' && !isDerived;
    // OCR's text cannot tell whether a value is worded as on the page, only whether it is there.
    const isQuoted =
      written !== '' && place?.isConfirmed === true && (evidence?.hasScans || evidence?.quotes(value)) === true;
    const isReworded =
      isExpected && winner?.key[0] === TEXT && !(place.span && (evidence?.hasScans || evidence?.quotes(value)));
    const completeness = evidence?.completeness ?? 1;
    const features = {
      base: 1,
      against: rivals.length / asked,
      silent: (asked - votes - rivals.length) / asked,
      few: 1 / Math.max(0.5, votes),
      respelled: (respelled || 0) / asked,
      neighbours: context.neighbours.mean,
      column: context.column.mean,
      length:
        typeof value === 'string' && !(isDerived && written.length <= LONGEST_CODE) ? Math.log1p(written.length) : 0,
      crowd: Math.log(context.crowd),
      quoted: Number(isQuoted),
      reworded: Number(isReworded) * completeness,
      unfound: Number(isExpected && !place.span) * completeness,
      apart: Math.log1p(Math.min(place?.gap ?? 0, DISTANCE.most) / DISTANCE.unit) * completeness,
      rivalQuoted: Number(rivals.some((node) => evidence?.quotes(node.value))),
    };
    return { path, isContainer, votes, span: place?.span, features };
  }
}
