import { isObject, type Json } from '../json/json.ts';
import type { Candidate } from './ballot.ts';
import type { Slot } from './slot.ts';

/** What the vote made of one slot. */
export interface Verdict {
  value: Json;
  slot: Slot;
  /** Undefined when a resolver gave a value of its own. */
  winner: Candidate | undefined;
  /** It is there only because the schema demands something. */
  forced?: boolean;
  fields?: Map<string, Verdict>;
  items?: Verdict[];
}

/** The verdict for a value that nobody voted for. */
export function decreed(value: Json, slot: Slot): Verdict {
  const inner = (child: Json): Verdict => decreed(child, { nodes: [], groups: [] });
  const verdict = { value, slot, winner: undefined };
  if (Array.isArray(value)) return { ...verdict, items: value.map(inner) };
  if (!isObject(value)) return verdict;
  return { ...verdict, fields: new Map(Object.entries(value).map(([name, child]) => [name, inner(child)])) };
}

/** Whether anything in it stands on its own merit: not a blank, not forced, and not a number that counts items. */
export function hasContent({ winner, forced, fields, items }: Verdict): boolean {
  if (forced) return false;
  const children = fields ? [...fields.values()] : items;
  return children ? children.some(hasContent) : (winner?.nodes.some(({ mass }) => mass > 0) ?? true);
}
