import type { DocumentView, Waiting } from '../../../shared/review/types.ts';
import { type DocumentName, pathOf, request } from '../api.ts';
import { imageOf } from '../original/images.ts';
import { indexOfPage } from '../original/marks.ts';
import { firstToLookAt, rowsOf } from '../record/rows.ts';

/** With the time of its request, which tells whether a draft is newer. */
export type Viewed = DocumentView & { askedAt: number };

let ahead: { path: string; view: Promise<Viewed> } | undefined;

export function loadView(name: DocumentName): Promise<Viewed> {
  const early = ahead?.path === pathOf(name) ? ahead.view : undefined;
  ahead = undefined;
  // One that has been decided meanwhile is found out by its claim.
  return early?.catch(() => requestView(name)) ?? requestView(name);
}

/** Has the next document and its first page to look at ready. */
export function loadAhead(entry: Waiting): void {
  ahead = { path: pathOf(entry), view: requestView(entry) };
  ahead.view
    .then((view) => {
      const { report } = firstToLookAt(rowsOf(view, view.data), view);
      const page = view.pages[Math.max(0, indexOfPage(view.pages, report?.evidence))];
      return page?.hasImage ? imageOf(entry, view, page) : undefined;
    })
    .catch(() => {});
}

async function requestView(name: DocumentName): Promise<Viewed> {
  const askedAt = performance.now();
  return { ...(await request<DocumentView>('GET', `${pathOf(name)}/view`)), askedAt };
}
