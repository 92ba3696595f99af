import type { FieldReport, Span } from '../consensus/types.ts';
import type { Part } from '../documents.ts';
import { groupBy } from '../lists.ts';
import { type Box, boxAround, unpackWords } from './boxes.ts';
import { type CellPlace, unpackCells } from './cells.ts';
import { indexAt, overlaps } from './spans.ts';

/** Where evidence stands in the original. */
export interface Place extends Pick<Part, 'page' | 'file' | 'sheet'> {
  /** One for each of its lines. */
  boxes?: (Box & { page: number })[];
  /** Such as `B7`. */
  cell?: string;
}

export type PlacedReport = FieldReport & { evidence: (Span & Place) | null };

/** Adds to each evidence where it stands in the original. */
export function withPlaces(fields: Record<string, FieldReport>, parts: Part[]): Record<string, PlacedReport> {
  const placeOf = placeFinder(parts);
  for (const { evidence } of parts.length > 0 ? Object.values(fields) : []) {
    if (evidence) Object.assign(evidence, placeOf(evidence));
  }
  return fields;
}

/** Gives the function that tells where a stretch of a document's text stands. */
export function placeFinder(parts: Part[]): (evidence: Span) => Place {
  const unpacked = new Map<Part, ReturnType<typeof unpackWords>>();
  const sheets = new Map<Part, CellPlace[]>();

  function cellAt(part: Part, offset: number): string | undefined {
    const cells = sheets.get(part) ?? unpackCells(part.cells ?? '');
    sheets.set(part, cells);
    return cells[indexAt(cells, offset - part.start)]?.cell || undefined;
  }

  function boxesIn(part: Part, evidence: Span): NonNullable<Place['boxes']> {
    const words = unpacked.get(part) ?? unpackWords(part.words ?? '');
    unpacked.set(part, words);
    const span = { start: evidence.start - part.start, end: evidence.end - part.start };
    const own = words
      .slice(Math.max(0, indexAt(words, span.start)), indexAt(words, span.end) + 1)
      .filter((word) => overlaps(word, span));
    return [...groupBy(own, ({ line }) => line).values()].map((line) => ({ page: part.page ?? 1, ...boxAround(line) }));
  }

  return (evidence) => {
    const reached = parts.slice(Math.max(0, indexAt(parts, evidence.start)), indexAt(parts, evidence.end - 1) + 1);
    const first = parts[indexAt(parts, evidence.start)];
    const { page, file, sheet } = first ?? {};
    const boxes = reached.flatMap((part) => (part.words && part.file === file ? boxesIn(part, evidence) : []));
    const place: Place = {
      page,
      file,
      sheet,
      cell: first?.cells && cellAt(first, evidence.start),
      boxes: boxes.length > 0 ? boxes : undefined,
    };
    return Object.fromEntries(Object.entries(place).filter(([, value]) => value !== undefined));
  };
}
