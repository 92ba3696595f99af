import { isObject, pointerTo } from '../json/json.ts';
import type { Verdict } from './verdict.ts';

type Sources = (string | undefined)[];

/** By the pointer of each object in the record: the pointer of the object that it was made from in each answer. */
export function originsOf(root: Verdict, voters: number): Map<string, Sources> {
  const origins = new Map<string, Sources>();

  function visit(verdict: Verdict, path: string, parents: Sources, name?: string): void {
    if (!verdict.fields && !verdict.items) return;
    const sources = parents.map((parent, voter) => {
      const node = verdict.winner?.nodes.find((each) => each.voter === voter);
      if (!node || parent === undefined) return undefined;
      return verdict === root ? parent : pointerTo(parent, name ?? node.position);
    });
    if (isObject(verdict.value)) origins.set(path, sources);
    for (const [key, child] of verdict.fields ?? []) visit(child, pointerTo(path, key), sources, key);
    for (const [index, child] of verdict.items?.entries() ?? []) visit(child, pointerTo(path, index), sources);
  }

  visit(root, '', new Array(voters).fill(''));
  return origins;
}
