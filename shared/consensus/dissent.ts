import type { Evidence } from '../evidence/evidence.ts';
import { pointerTo } from '../json/json.ts';
import { chooseSpelling } from './choose-spelling.ts';
import type { SlotDispute } from './field-voter.ts';
import type { Slot } from './slot.ts';
import type { SlotResult } from './slot-result.ts';
import { type VoteCounter, votersOf } from './vote-counter.ts';

/** What each answer said wherever they differ: at values, at fields that were left out, and at lists that lost items. */
export function dissentIn(root: SlotResult, counter: VoteCounter, evidence: Evidence | undefined): SlotDispute[] {
  const found: SlotDispute[] = [];

  function note(path: string, groups: (Slot['groups'][number] & { voters: number[] })[]): void {
    const candidates = groups
      .toSorted((a, b) => b.voters.length - a.voters.length)
      .map((group) => ({ value: chooseSpelling(group, counter.weights, evidence), voters: group.voters }));
    found.push({ path, candidates });
  }

  function compare(path: string, slot: Slot): void {
    const groups = counter.candidates(slot);
    if (groups.length > 1) note(path, groups);
  }

  function visit({ slot, winner, fields, items }: SlotResult, path: string): void {
    if (!fields && !items) compare(path, slot);
    for (const [name, child] of fields ?? []) visit(child, pointerTo(path, name));
    for (const [index, child] of items?.entries() ?? []) visit(child, pointerTo(path, index));
    for (const [name, child] of winner?.fields ?? []) if (!fields?.has(name)) compare(pointerTo(path, name), child);
    if (!items) return;
    const kept = new Set(items.map((item) => item.slot));
    const lost = (winner?.items ?? []).flatMap((item) => (kept.has(item) ? [] : item.groups));
    if (lost.length > 0)
      note(
        path,
        lost.map((group) => ({ ...group, voters: votersOf(group) })),
      );
  }

  visit(root, '');
  return found;
}
