import { rounded } from '../consensus/confidence.ts';
import type { Dispute, FieldReport, Span } from '../consensus/types.ts';
import { Evidence } from '../evidence/evidence.ts';
import type { Spot } from '../evidence/spot.ts';
import type { StageSuccess } from '../jobs/results.ts';
import type { Json } from '../json/json.ts';
import { leafPointers, parentOf, valueAt } from '../json/pointers.ts';
import { isSameJson } from '../json/text.ts';
import { bestOf, groupBy, sumOf } from '../lists.ts';
import { movesOf } from './moves.ts';

/**
 * A result as a reviewer has approved it, which settles its disputes. A leaf that was left alone keeps its report,
 * wherever its item has gone. Any other is certain, and is looked for in the text anew.
 */
export function approved({ value: old, details }: StageSuccess, value: Json, text: string): StageSuccess {
  const moves = movesOf(old, value);
  const origins = new Map([...moves].map(([from, to]) => [to, from]));
  const dissent = (details.dissent ?? []).flatMap((one) => moved(one, old, moves));
  const said = new Map(dissent.map(({ path, candidates }) => [path, candidates]));
  const leaves = leafPointers(value);

  const kept = new Map<string, FieldReport>();
  for (const pointer of leaves) {
    const from = origins.get(pointer);
    const report = from === undefined ? undefined : details.fields?.[from];
    if (report && isLeftAlone(valueAt(old, from ?? ''), valueAt(value, pointer), moves)) kept.set(pointer, report);
  }

  const evidence = new Evidence(text);
  const siblings = groupBy([...kept], ([pointer]) => parentOf(pointer));
  const of = Object.values(details.fields ?? {})[0]?.of ?? 0;
  function edited(pointer: string): FieldReport {
    const leaf = valueAt(value, pointer) ?? null;
    const votes = said.get(pointer)?.find((candidate) => isSameJson(candidate.value, leaf))?.votes ?? 0;
    const before = details.fields?.[origins.get(pointer) ?? '']?.evidence;
    const near = before ?? siblings.get(parentOf(pointer))?.find(([, report]) => report.evidence)?.[1].evidence;
    return { confidence: 1, votes, of, evidence: nearest(evidence.find(leaf).spots, near), edited: true };
  }

  const reports = leaves.map((pointer): [string, FieldReport] => [pointer, kept.get(pointer) ?? edited(pointer)]);
  const mean = reports.length > 0 ? sumOf(reports, ([, { confidence }]) => confidence) / reports.length : 1;
  const confidence = rounded(mean);
  const settled = { disputes: [], leaks: undefined, unlearnt: undefined };
  return { value, details: { ...details, confidence, fields: Object.fromEntries(reports), ...settled, dissent } };
}

/** A record that a person was asked to check, and has approved. */
export function checked({ value, details }: StageSuccess): StageSuccess {
  const { probabilityCorrect, critical } = details;
  const sure = { probabilityCorrect: 1, critical: critical && { ...critical, probabilityCorrect: 1 } };
  return { value, details: probabilityCorrect === undefined ? details : { ...details, ...sure } };
}

/** A link that has followed its target was not edited either. */
function isLeftAlone(was: Json | undefined, is: Json | undefined, moves: Map<string, string>): boolean {
  return isSameJson(was, is) || (typeof was === 'string' && moves.get(was) === is);
}

/** A field that the vote left out goes where its object has gone. */
function moved(dissent: Dispute, old: Json, moves: Map<string, string>): Dispute[] {
  const known = valueAt(old, dissent.path) === undefined ? parentOf(dissent.path) : dissent.path;
  const to = moves.get(known);
  return to === undefined ? [] : [{ ...dissent, path: to + dissent.path.slice(known.length) }];
}

function nearest(spots: Spot[], near: Span | null | undefined): Span | null {
  const sound = spots.filter(({ strength }) => strength !== 'doubtful');
  const spot = bestOf(sound, ({ start }) => -Math.abs(start - (near?.start ?? 0)));
  return spot ? { start: spot.start, end: spot.end } : null;
}
