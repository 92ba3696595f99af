import { bestOf, sumOf } from '../lists.ts';
import type { Evidence } from './evidence.ts';
import type { SlotResult } from './slot-result.ts';
import { overlaps } from './spans.ts';
import type { Span } from './types.ts';

/** How many places are tried for the value that anchors an object. */
const TRIED = 16;
/** What a place costs when another value has it, when it lies before the last item, or on another line. */
const TAKEN = 4;
const BACKWARDS = 1;
const OTHER_LINE = 2;

export interface Place {
  span: Span;
  /** The characters between it and the nearest other value of its object, if one was found. */
  gap: number | undefined;
}

/** Chooses one place for each value: close to its siblings, after the item before, and not one that is taken. */
export function placeValues(root: SlotResult, evidence: Evidence): Map<SlotResult, Place> {
  const places = new Map<SlotResult, Place>();
  const taken = new Set<number>();

  /** Places the scalars of one object together, and returns where they are. */
  function placeTogether(scalars: SlotResult[], from: Span): Span {
    const found = scalars
      .map((result) => ({ result, spans: evidence.find(result.value).spans }))
      .filter(({ spans }) => spans.length > 0);
    const rarest = bestOf(found, ({ spans }) => -spans.length);
    const siblings = found.filter((each) => each !== rarest);
    const anchor = bestOf(
      around(rarest?.spans ?? [], from, TRIED),
      (span) => {
        const spread = sumOf(siblings, ({ spans }) => costOf(nearest(spans, span), span));
        return -spread - (taken.has(span.start) ? TAKEN : 0) - (span.start < from.start ? BACKWARDS : 0);
      },
      (span) => -gapBetween(span, from),
    );
    if (!rarest || !anchor) return from;
    taken.add(anchor.start);
    const chosen = [{ result: rarest.result, span: anchor }];
    for (const { result, spans } of siblings) {
      const span = nearest(spans, anchor);
      taken.add(span.start);
      chosen.push({ result, span });
    }
    chosen.sort((a, b) => a.span.start - b.span.start);
    chosen.forEach(({ result, span }, index) => {
      const gaps = [chosen[index - 1], chosen[index + 1]].flatMap((other) =>
        other ? gapBetween(span, other.span) : [],
      );
      places.set(result, { span, gap: gaps.length > 0 ? Math.min(...gaps) : undefined });
    });
    return anchor;
  }

  function nearest(spans: Span[], anchor: Span): Span {
    return bestOf(around(spans, anchor, 4), (span) => -costOf(span, anchor)) ?? anchor;
  }

  /** Grows slowly with distance, so that one far sibling does not outweigh several close ones. */
  function costOf(span: Span, anchor: Span): number {
    const lineBreak = evidence.breaksLine(Math.min(span.end, anchor.end), Math.max(span.start, anchor.start));
    return (
      Math.log(4 + gapBetween(span, anchor)) +
      (overlaps(span, anchor) || taken.has(span.start) ? TAKEN : 0) +
      (lineBreak ? OTHER_LINE : 0)
    );
  }

  function visit(result: SlotResult, from: Span): Span {
    if (result.items) return result.items.reduce((previous, item) => visit(item, previous), from);
    const children = result.fields ? [...result.fields.values()] : [result];
    const here = placeTogether(children, from);
    for (const child of children) if (child.fields || child.items) visit(child, here);
    return here;
  }

  visit(root, { start: 0, end: 0 });
  return places;
}

function gapBetween(a: Span, b: Span): number {
  return Math.max(0, a.start - b.end, b.start - a.end);
}

/** Of spans in order, the few on either side of a place. */
function around(spans: Span[], { start }: Span, count: number): Span[] {
  if (spans.length <= count) return spans;
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((spans[middle]?.start ?? start) < start) low = middle + 1;
    else high = middle;
  }
  const first = Math.max(0, Math.min(low - count / 2, spans.length - count));
  return spans.slice(first, first + count);
}
