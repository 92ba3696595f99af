import type { Span } from '../../../shared/consensus/types.ts';
import type { Evidence } from '../../../shared/evidence/evidence.ts';
import type { Place } from '../../../shared/evidence/places.ts';
import { gapBetween, overlaps } from '../../../shared/evidence/spans.ts';
import type { DocumentView, PageOfDocument } from '../../../shared/review/types.ts';
import type { Row } from '../record/rows.ts';

const NEIGHBOURS = 5;

export interface Mark extends Span, Place {
  /** The field that it is the evidence of. */
  pointer?: string;
  /** `selected` is the one place that the selected value most likely comes from, and `same` any other where it stands. */
  kind: 'evidence' | 'selected' | 'same' | 'candidate';
}

export function indexOfPage(pages: PageOfDocument[], place: Place | null | undefined): number {
  return place ? pages.findIndex(({ page, file }) => page === place.page && file === place.file) : -1;
}

export function evidenceIn({ fields }: DocumentView): Mark[] {
  return Object.entries(fields).flatMap(([pointer, { evidence }]): Mark[] =>
    evidence ? [{ ...evidence, pointer, kind: 'evidence' }] : [],
  );
}

/**
 * The vote found the winner's evidence. Its rivals, and a value that was typed, are looked for here, all through the text.
 * @param taken is the evidence of all fields.
 * @param picked is where the reviewer has last taken words from.
 * @returns also the mark to look at, which is the nearest to what is known of the field.
 */
export function marksOf(
  row: Row,
  evidence: Evidence | undefined,
  taken: Mark[],
  picked?: Span,
): { marks: Mark[]; main?: Mark } {
  const { choices, report, value, isEdited, isGroup } = row;
  const find = (sought: Row['value'], kind: Mark['kind']): Mark[] =>
    (evidence?.find(sought ?? null).spots ?? []).map(({ start, end }) => ({ start, end, kind }));
  const anchor = picked ?? evidenceNear(row) ?? { start: 0, end: 0 };
  const isFree = (mark: Mark): boolean => !taken.some((other) => other.pointer !== row.origin && overlaps(other, mark));
  function nearest(marks: Mark[]): Mark | undefined {
    const closest = marks
      .toSorted((one, other) => gapBetween(one, anchor) - gapBetween(other, anchor))
      .slice(0, NEIGHBOURS);
    // An added line most likely stands for the twin that no other line has.
    return (row.origin === undefined && !picked ? closest.find(isFree) : undefined) ?? closest[0];
  }

  const rivals = choices.flatMap((choice) => (choice.isTaken ? [] : find(choice.value, 'candidate')));
  const same = isEdited ? find(value, 'same') : [];
  const own = isEdited ? nearest(same) : report?.evidence;
  const selected: Mark[] = own ? [{ ...own, kind: 'selected' }] : [];
  const within = isGroup && row.parent ? evidenceWithin(row) : undefined;
  return {
    marks: [...rivals, ...same.filter((mark) => mark !== own), ...selected],
    main: selected[0] ?? nearest(rivals) ?? (within && { ...within, kind: 'evidence' }),
  };
}

function evidenceWithin({ report, children }: Row): (Span & Place) | undefined {
  if (report?.evidence) return report.evidence;
  for (const child of children) {
    const found = evidenceWithin(child);
    if (found) return found;
  }
  return undefined;
}

/** A row's own, or else that of its nearest neighbour. */
function evidenceNear(row: Row): Span | undefined {
  const { parent } = row;
  const at = parent?.children.indexOf(row) ?? 0;
  const before = parent?.children.findLast((other, index) => index < at && evidenceWithin(other));
  return evidenceWithin(row) ?? (before && evidenceWithin(before)) ?? (parent && evidenceNear(parent));
}
