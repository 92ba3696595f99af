import { distance } from 'fastest-levenshtein';
import { addTo, sumOf } from '../lists.ts';
import { numericKey, spellingKey, TEXT } from './spelling.ts';
import { fingerprintOf, forEachScalar, type Node } from './tree.ts';

/** Edit distance is quadratic, and this much of two texts tells how alike they are. */
const COMPARED_LENGTH = 400;
/** `34.50` and `34.5` are likely the same item's, even where they do not vote together. */
const OTHER_ZEROS = 0.7;

/** From 0 to 1: one minus the edit distance per character, spelling aside. Different numbers and dates get 0. */
export function stringSimilarity(a: string, b: string): number {
  return keySimilarity(spellingKey(a), spellingKey(b));
}

export function keySimilarity(a: string, b: string): number {
  if (a === b) return 1;
  if (a[0] !== TEXT || b[0] !== TEXT) return numericKey(a) === numericKey(b) ? OTHER_ZEROS : 0;
  const [left, right] = [excerpt(a), excerpt(b)];
  return 1 - Math.max(1, distance(left, right)) / Math.max(left.length, right.length, 1);
}

function excerpt(key: string): string {
  if (key.length <= COMPARED_LENGTH) return key.slice(1);
  return key.slice(1, COMPARED_LENGTH / 2) + key.slice(-COMPARED_LENGTH / 2);
}

/** From 0 to 1: the share of their content that two nodes have in common. */
export function nodeSimilarity(a: Node, b: Node): number {
  const identityWeight = a.identityWeight + b.identityWeight;
  return identityWeight === 0 ? Number(a.key === b.key) : sharedWeight(a, b) / identityWeight;
}

function sharedWeight(a: Node, b: Node): number {
  if (a.identityWeight === 0 || b.identityWeight === 0) return 0;
  if (!a.fields && !a.items) return (a.identityWeight + b.identityWeight) * keySimilarity(a.key, b.key);
  if (a.key !== b.key) return 0;
  if (!a.fields) return sharedByLists(a, b);
  let shared = 0;
  for (const [name, child] of a.fields) {
    const other = b.fields?.get(name);
    if (other) shared += sharedWeight(child, other);
  }
  return shared;
}

/** Aligning the inner lists of every pair of items would cost too much, so they are compared as bags of scalars. */
function sharedByLists(a: Node, b: Node): number {
  if (fingerprintOf(a) === fingerprintOf(b)) return a.identityWeight + b.identityWeight;
  const others = bagOf(b);
  let shared = 0;
  for (const [scalar, weights] of bagOf(a)) {
    const matches = others.get(scalar);
    if (matches)
      shared += sumOf(
        weights.slice(0, matches.length),
        (identityWeight, index) => identityWeight + (matches[index] ?? 0),
      );
  }
  return shared;
}

function bagOf(list: Node): Map<string, number[]> {
  if (list.bag) return list.bag;
  const bag = new Map<string, number[]>();
  forEachScalar(list, (scalar, column) => addTo(bag, column + scalar.key, scalar.identityWeight));
  list.bag = bag;
  return bag;
}
