import { pointerTo } from '../json/json.ts';
import { type Ballot, votersOf } from './ballot.ts';
import type { OpenQuestion } from './decide.ts';
import type { Evidence } from './evidence.ts';
import type { Slot } from './slot.ts';
import type { Verdict } from './verdict.ts';
import { wordingOf } from './wording.ts';

/** What each answer said wherever they differ: at values, at fields that were left out, and at lists that lost items. */
export function dissentIn(root: Verdict, ballot: Ballot, evidence: Evidence | undefined): OpenQuestion[] {
  const found: OpenQuestion[] = [];

  function note(path: string, camps: (Slot['groups'][number] & { voters: number[] })[]): void {
    const candidates = camps
      .toSorted((a, b) => b.voters.length - a.voters.length)
      .map((camp) => ({ value: wordingOf(camp, ballot.weights, evidence), voters: camp.voters }));
    found.push({ path, candidates });
  }

  function compare(path: string, slot: Slot): void {
    const camps = ballot.candidates(slot);
    if (camps.length > 1) note(path, camps);
  }

  function visit({ slot, winner, fields, items }: Verdict, path: string): void {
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
