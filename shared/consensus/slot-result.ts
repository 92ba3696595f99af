import { isObject, type Json } from '../json/json.ts';
import type { Slot } from './slot.ts';
import type { Candidate } from './vote-counter.ts';

/** What the vote made of one slot. */
export interface SlotResult {
  value: Json;
  slot: Slot;
  /** Undefined when a resolver gave a value of its own. */
  winner: Candidate | undefined;
  /** It is there only because the schema demands something. */
  forced?: boolean;
  fields?: Map<string, SlotResult>;
  items?: SlotResult[];
}

/** The result for a value that nobody voted for. */
export function unvotedResult(value: Json, slot: Slot): SlotResult {
  const inner = (child: Json): SlotResult => unvotedResult(child, { nodes: [], groups: [] });
  const result = { value, slot, winner: undefined };
  if (Array.isArray(value)) return { ...result, items: value.map(inner) };
  if (!isObject(value)) return result;
  return { ...result, fields: new Map(Object.entries(value).map(([name, child]) => [name, inner(child)])) };
}

/** Whether anything in it stands on its own merit: not a blank, not forced, and not a number that counts items. */
export function hasContent({ winner, forced, fields, items }: SlotResult): boolean {
  if (forced) return false;
  const children = fields ? [...fields.values()] : items;
  return children
    ? children.some(hasContent)
    : (winner?.nodes.some(({ identityWeight }) => identityWeight > 0) ?? true);
}
