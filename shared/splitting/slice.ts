import type { Attachment } from '../attachment.ts';
import type { Part } from '../documents.ts';
import { groupBy } from '../lists.ts';
import type { PartPages } from './boundaries.ts';
import { isBlank, namePages, type Page } from './pages.ts';

/** What a part has of its bundle. */
export interface Slice {
  /** Those that are not blank. */
  pages: Page[];
  text: string;
  parts: Part[];
  scans: SlicedScan[];
}

export interface SlicedScan {
  whole: Attachment;
  /** The part's pages, as they are numbered within that file. */
  range: [first: number, last: number];
  /** As the part has it, but still with all the bytes of the whole. */
  file: Attachment;
}

export function sliceOf(text: string, all: Page[], { firstPage, lastPage }: PartPages): Slice {
  const pages = all.slice(firstPage - 1, lastPage).filter((page) => !isBlank(page));
  const [start, end] = [pages[0]?.start ?? 0, pages.at(-1)?.end ?? 0];
  const shown = pages.flatMap((page) => page.scans.map((scan) => ({ ...scan, on: page })));
  const scans = [...groupBy(shown, ({ file }) => file)].flatMap(([whole, [first, ...others]]): SlicedScan[] => {
    if (!first) return [];
    const last = others.at(-1) ?? first;
    const [from, to] = [first, last].map(({ on }) => on.parts.at(-1)?.page ?? on.number) as [number, number];
    const file = {
      ...whole,
      name: whole.name.replace(/pages \d+ to \d+$/, namePages(from, to)),
      pages: last.page - first.page + 1,
      offset: Math.max(whole.offset, first.on.start) - start,
    };
    return [{ whole, range: [first.page, last.page], file }];
  });
  const parts = pages.flatMap((page) => page.parts.map((part) => ({ ...part, start: part.start - start })));
  return { pages, text: text.slice(start, end).trimEnd(), parts, scans };
}
