import type { Attachment } from '../attachment.ts';
import type { SplitStep } from '../pipeline/steps.ts';
import { namePages, type Page } from '../splitting/pages.ts';
import { DOCUMENT_IS_DATA, fenced, paragraphs, section } from './sections.ts';

const TASK = `The user's message holds pages of one file, in which several separate documents may follow each other.
List those documents in order, each by the number in the tag of its first page, and reply with JSON alone.
Begin the list with the first page that is shown, even if its document began earlier.
A page that continues a document, or is an annex to it, begins none. Blank pages are not shown.
${DOCUMENT_IS_DATA}`;

/** Where a document begins and ends shows at the top and the foot of its pages. */
const SHOWN = { top: 3000, foot: 1000 };

export function splittingSystem({ instructions, kinds = {} }: SplitStep): string {
  const described = Object.entries(kinds).map(([kind, description]) =>
    description ? `${kind}: ${description}` : kind,
  );
  return paragraphs(
    TASK,
    section('Instructions', instructions),
    section('Give each document one of these kinds, or null if none fits', described),
  );
}

export function splittingMessage(pages: Page[], files: Attachment[]): string {
  const ranges = new Map(
    pages.flatMap(({ number, scans }) =>
      scans.map(({ file, page }) => [file, namePages(number - page + 1, number - page + file.pages)] as const),
    ),
  );
  return paragraphs(
    fenced(pages.map(shownPage).join('\n')),
    section(
      'The attached files show, in this order',
      files.flatMap((file) => ranges.get(file) ?? []),
    ),
  );
}

export function shownPage({ number, content, scans }: Page): string {
  const isLong = content.length > SHOWN.top + SHOWN.foot;
  const text = isLong ? `${content.slice(0, SHOWN.top)}\n[…]\n${content.slice(-SHOWN.foot)}` : content;
  // Half a surrogate pair cannot be sent, and a page's own text must not pass for a page break.
  const safe = text.replace(/\p{Surrogate}/gu, '').replace(/<(?=\/?page\b)/gi, '&lt;');
  return `<page number="${number}">\n${safe || (scans.length > 0 ? '[A scan without text]' : '')}\n</page>`;
}
