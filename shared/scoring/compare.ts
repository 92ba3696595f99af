import { assign } from '../consensus/best-matching.ts';
import { isObject, type Json, pointerTo, type Scalar } from '../json/json.ts';
import { compareText, groupBy, sumOf } from '../lists.ts';

/** A value of the result, of the gold, or of both. */
export interface Leaf {
  kind: 'right' | 'wrong' | 'extra' | 'missing';
  /** A JSON Pointer into the result, or for a missing value into the gold. */
  path: string;
  /** The path with `*` for each place in a list. */
  field: string;
  value: Scalar | null;
  gold: Scalar | null;
}

/** A record without its blanks. Two with the same `key` are equal, whatever their order. */
type Tree = { path: string; key: string } & ({ value: Scalar } | { items: Tree[] } | { children: Map<string, Tree> });

/** Values are compared as trimmed text without case. List items pair up one to one, so that the most are right. */
export function compare(value: Json, gold: Json): Leaf[] {
  return leavesOf(treeOf(value, ''), treeOf(gold, ''), '');
}

function treeOf(value: Json, path: string): Tree | undefined {
  if (Array.isArray(value)) {
    const items = value.flatMap((item, index) => treeOf(item, pointerTo(path, index)) ?? []);
    return items.length > 0 ? { path, items, key: `[${items.map(({ key }) => key).sort(compareText)}]` } : undefined;
  }
  if (isObject(value)) {
    const children = new Map<string, Tree>();
    for (const [name, child] of Object.entries(value)) {
      const tree = treeOf(child, pointerTo(path, name));
      if (tree) children.set(name, tree);
    }
    const keys = [...children].map(([name, { key }]) => JSON.stringify(name) + key);
    return keys.length > 0 ? { path, children, key: `{${keys.sort(compareText)}}` } : undefined;
  }
  const text = String(value ?? '').trim();
  return value !== null && text ? { path, value, key: JSON.stringify(text.toLowerCase()) } : undefined;
}

function leavesOf(given: Tree | undefined, gold: Tree | undefined, field: string): Leaf[] {
  const some = given ?? gold;
  if (!some) return [];
  if (given && gold && !isSameShape(given, gold)) {
    return [...leavesOf(given, undefined, field), ...leavesOf(undefined, gold, field)];
  }
  if ('items' in some) {
    return pairsOf(itemsOf(given), itemsOf(gold)).flatMap(([item, wanted]) => leavesOf(item, wanted, `${field}/*`));
  }
  if ('children' in some) {
    const [own, wanted] = [childrenOf(given), childrenOf(gold)];
    const names = new Set([...wanted.keys(), ...own.keys()]);
    return [...names].flatMap((name) => leavesOf(own.get(name), wanted.get(name), pointerTo(field, name)));
  }
  const kind = !given ? 'missing' : !gold ? 'extra' : given.key === gold.key ? 'right' : 'wrong';
  return [{ kind, path: some.path, field, value: scalarOf(given), gold: scalarOf(gold) }];
}

/** Every item of either list, with its partner if it has one. */
function pairsOf(items: Tree[], gold: Tree[]): [item: Tree | undefined, gold: Tree | undefined][] {
  // Pairing equal items first loses nothing, and leaves little of a long list to the search.
  const equals = groupBy(gold.toReversed(), ({ key }) => key);
  const partners = new Map(items.map((item) => [item, equals.get(item.key)?.pop()]));
  const [rows, columns] = [items.filter((item) => !partners.get(item)), [...equals.values()].flat()];
  const offers = rows.map((item) =>
    columns.map((wanted, column) => ({ column, gain: rightIn(item, wanted) })).filter(({ gain }) => gain > 0),
  );
  for (const [row, column] of assign(offers).entries()) partners.set(rows[row] as Tree, columns[column ?? -1]);
  const taken = new Set(partners.values());
  return [...partners, ...gold.filter((item) => !taken.has(item)).map((item): [undefined, Tree] => [undefined, item])];
}

function rightIn(given: Tree | undefined, gold: Tree | undefined): number {
  if (!given || !gold) return 0;
  if ('value' in given) return Number(given.key === gold.key);
  if ('items' in given) return sumOf(pairsOf(given.items, itemsOf(gold)), ([item, wanted]) => rightIn(item, wanted));
  if (!('children' in gold)) return 0;
  let right = 0;
  for (const [name, child] of given.children) right += rightIn(child, gold.children.get(name));
  return right;
}

const isSameShape = (one: Tree, other: Tree): boolean => one.key[0] === other.key[0];
const itemsOf = (tree?: Tree): Tree[] => (tree && 'items' in tree ? tree.items : []);
const childrenOf = (tree?: Tree): Map<string, Tree> => (tree && 'children' in tree ? tree.children : new Map());
const scalarOf = (tree?: Tree): Scalar | null => (tree && 'value' in tree ? tree.value : null);
