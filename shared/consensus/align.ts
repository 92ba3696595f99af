import type { Evidence } from '../evidence/evidence.ts';
import { compareText, groupBy, sumOf } from '../lists.ts';
import { assign } from './best-matching.ts';
import { weighItems } from './identity.ts';
import { joinMisquotes } from './misquotes.ts';
import { shortlists } from './shortlist.ts';
import { nodeSimilarity } from './similarity.ts';
import type { Group, Slot } from './slot.ts';
import { numericKey } from './spelling.ts';
import { exactFingerprintOf, fingerprintOf, isCopy, type Node } from './tree.ts';

/** Items less alike than this are different items. */
const SAME_ITEM = 0.3;

export function align(nodes: Node[], evidence: Evidence | undefined): Slot {
  const groups: Group[] = [];
  for (const node of nodes) {
    const group = groups.find(({ key }) => key === node.key);
    if (group) group.nodes.push(node);
    else groups.push({ key: node.key, nodes: [node], fields: undefined, items: undefined });
  }
  for (const group of groups) {
    if (group.nodes[0]?.fields) group.fields = alignFields(group.nodes, evidence);
    if (group.nodes[0]?.items) group.items = alignItems(group.nodes).map((set) => align(set, evidence));
  }
  if (groups.length <= 1) return { nodes, groups };
  const distinct = joinPaddedNumbers(groups);
  return { nodes, groups: evidence ? joinMisquotes(distinct, evidence) : distinct };
}

/** Where the schema takes a number and some answer gave one, the text `34.50` is that number too. */
function joinPaddedNumbers(groups: Group[]): Group[] {
  return groups.filter((padded) => {
    const isItsNumber = ({ key, value, shape }: Node): boolean =>
      key !== padded.key && key === numericKey(padded.key) && typeof value === 'number' && shape !== undefined;
    const number = groups.find(({ nodes }) => nodes.some(isItsNumber));
    number?.nodes.push(...padded.nodes);
    return !number;
  });
}

function alignFields(objects: Node[], evidence: Evidence | undefined): Map<string, Slot> {
  const slots = new Map<string, Slot>();
  for (const { fields } of objects) {
    for (const name of fields?.keys() ?? []) {
      if (!slots.has(name)) slots.set(name, align(present(objects.map((one) => one.fields?.get(name))), evidence));
    }
  }
  return slots;
}

/** The items of all lists, gathered into sets that each stand for one item. */
function alignItems(lists: Node[]): Node[][] {
  const contents = lists.map(({ items }) => items ?? []);
  const [first, ...others] = lists;
  if (first?.items && others.every((other) => isCopy(first, other))) {
    return first.items.map((_, index) => present(contents.map((items) => items[index])));
  }
  weighItems(contents);
  const sets = equalItems(contents);
  const isWhole = (set: Node[]): boolean => set.length === lists.length;
  if (sets.every(isWhole)) return sets;

  // Sorted by content, so that ties fall the same way in whatever order the answers and their items came.
  let open = sets.filter((set) => !isWhole(set)).sort((a, b) => compareNodes(a[0], b[0]));
  const turns = lists.toSorted(compareNodes);
  for (const { voter } of turns) open = join(open, voter);
  return [...sets.filter(isWhole), ...open].map((set) => set.sort((a, b) => a.voter - b.voter));
}

function present(nodes: (Node | undefined)[]): Node[] {
  return nodes.filter((node) => node !== undefined);
}

function compareNodes(a: Node | undefined, b: Node | undefined): number {
  return a && b ? compareText(fingerprintOf(a), fingerprintOf(b)) : 0;
}

/** Items that say the same. Of those that repeat, the first ones go together, then the second ones, and so on. */
function equalItems(lists: Node[][]): Node[][] {
  const byContent = new Map<string, Node[][]>();
  for (const items of lists) {
    for (const [content, repeats] of groupBy(items, fingerprintOf)) {
      const sets = byContent.get(content) ?? [];
      byContent.set(content, sets);
      repeats.sort((a, b) => compareText(exactFingerprintOf(a), exactFingerprintOf(b)));
      for (const [index, item] of repeats.entries()) sets[index] = [...(sets[index] ?? []), item];
    }
  }
  return [...byContent.values()].flat();
}

/** Joins the sets that have an item from this voter to those that lack one, by the best matching. */
function join(sets: Node[][], voter: number): Node[][] {
  const sides = groupBy(sets, (set) => set.some((node) => node.voter === voter));
  const [having = [], lacking = []] = [sides.get(true), sides.get(false)];
  const voters = new Set(lacking.flatMap((set) => set.map((node) => node.voter)));
  const rows = having.filter((set) => set.filter((node) => voters.has(node.voter)).length < voters.size);
  if (rows.length === 0) return sets;

  const firsts = (side: Node[][]): Node[] => side.flatMap((set) => set.slice(0, 1));
  const offers = shortlists(firsts(rows), firsts(lacking)).map((columns, row) =>
    columns
      .map((column) => ({ column, gain: gainOf(rows[row] ?? [], lacking[column] ?? []) }))
      .filter(({ gain }) => gain > 0),
  );
  const partners = new Map(assign(offers).map((column, row) => [rows[row], lacking[column ?? -1]]));
  const joined = new Set(partners.values());
  return sets.filter((set) => !joined.has(set)).map((set) => set.concat(partners.get(set) ?? []));
}

function gainOf(a: Node[], b: Node[]): number {
  if (a.some((one) => b.some((other) => one.voter === other.voter))) return 0;
  return sumOf(a, (one) => sumOf(b, (other) => nodeSimilarity(one, other) - SAME_ITEM));
}
