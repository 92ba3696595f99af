import type { Node } from './tree.ts';

/** One place in the record, with what the answers put there: at most one node from each. */
export interface Slot {
  nodes: Node[];
  /** The nodes, grouped by what they vote for. */
  groups: Group[];
}

/** Nodes that vote together, and the aligned contents of those that are objects or lists. */
export interface Group {
  key: string;
  nodes: Node[];
  fields: Map<string, Slot> | undefined;
  items: Slot[] | undefined;
}
