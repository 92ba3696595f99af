import type { ReviewItem } from '../../../shared/review/types.ts';
import type { Draft } from '../record/draft.ts';

interface Edits {
  item: ReviewItem;
  draft: Draft;
}

const kept = new Map<string, Edits>();

/** The edits of undecided documents, which last as long as the tab. */
export const unsaved = {
  get: (job: string, position: number): Edits | undefined => kept.get(`${position} ${job}`),
  set(job: string, position: number, edits: Edits | undefined): void {
    if (edits) kept.set(`${position} ${job}`, edits);
    else kept.delete(`${position} ${job}`);
  },
};

addEventListener('beforeunload', (event) => {
  if (kept.size > 0) event.preventDefault();
});
