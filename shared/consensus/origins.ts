import { isObject, pointerTo } from '../json/json.ts';
import type { SlotResult } from './slot-result.ts';

type Sources = (string | undefined)[];

/** By the pointer of each object in the record: the pointer of the object that it was made from in each answer. */
export function originsOf(root: SlotResult, voters: number): Map<string, Sources> {
  const origins = new Map<string, Sources>();

  function visit(result: SlotResult, path: string, parents: Sources, name?: string): void {
    if (!result.fields && !result.items) return;
    const sources = parents.map((parent, voter) => {
      const node = result.winner?.nodes.find((each) => each.voter === voter);
      if (!node || parent === undefined) return undefined;
      return result === root ? parent : pointerTo(parent, name ?? node.position);
    });
    if (isObject(result.value)) origins.set(path, sources);
    result.fields?.forEach((child, key) => void visit(child, pointerTo(path, key), sources, key));
    result.items?.forEach((child, index) => void visit(child, pointerTo(path, index), sources));
  }

  visit(root, '', new Array(voters).fill(''));
  return origins;
}
