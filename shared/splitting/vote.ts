import { rounded } from '../consensus/confidence.ts';
import type { Answer, Dispute, FieldReport } from '../consensus/types.ts';
import type { HoldReason, StageSuccess } from '../jobs/results.ts';
import type { Json } from '../json/json.ts';
import { groupBy } from '../lists.ts';
import type { PartPages } from './boundaries.ts';
import type { Page } from './pages.ts';

/** What a model replies. */
export type Starts = { parts: { firstPage: number; kind?: string | null }[] };

/** What the revisions say of one page. */
export type PageVotes = {
  page: number;
  asked: number;
  said: { model: string; begins: boolean; kind: string | null }[];
};

type Said = PageVotes['said'];

const LONGEST_EVIDENCE = 80;

/** @param pages those that are not blank. A part that is said to begin on a blank page begins on the next of these. */
export function votesOnPages(pages: Page[], answers: Answer[], asked: number): PageVotes[] {
  return pages.map(({ number }, index) => ({
    page: number,
    asked,
    said: answers.map(({ model = '', value }) => {
      const start = (value as Starts).parts.findLast(({ firstPage }) => firstPage <= number);
      return { model, begins: (start?.firstPage ?? 0) > (pages[index - 1]?.number ?? 0), kind: start?.kind ?? null };
    }),
  }));
}

/** A part begins where most answers say so. Each page on which they differ is a doubt, and the weakest vote is the confidence. */
export function boundariesByVotes(text: string, pages: Page[], votes: PageVotes[], hasKinds: boolean): StageSuccess {
  const parts: PartPages[] = [];
  const fields: Record<string, FieldReport> = {};
  const [disputes, doubts]: [Dispute[], HoldReason[]] = [[], []];
  let confidence = 1;

  function note(path: string, asked: number, [won, ...lost]: Dispute['candidates'], doubt: string): FieldReport {
    const share = rounded((won?.votes ?? 0) / asked);
    confidence = Math.min(confidence, share);
    if (won && lost.length > 0) {
      disputes.push({ path, candidates: [won, ...lost] });
      doubts.push({ message: doubt, path });
    }
    return { confidence: share, votes: won?.votes ?? 0, of: asked, evidence: null };
  }

  const isStart = ({ said }: PageVotes, index: number): boolean =>
    index === 0 || said.filter(({ begins }) => begins).length * 2 > said.length;
  const starts = votes.filter(isStart);
  for (const [index, { page, asked, said }] of votes.entries()) {
    const doubt = `${said.filter(({ begins }) => begins).length} of ${said.length} answers begin a new document on page ${page}.`;
    if (starts[parts.length]?.page !== page) {
      const lastPage = parts.at(-1)?.lastPage ?? null;
      const ends = candidatesOf(said.toSorted(dissentLast), ({ begins }) => (begins ? page - 1 : lastPage));
      note(`/parts/${parts.length - 1}/lastPage`, asked, ends, doubt);
      continue;
    }
    const path = `/parts/${parts.length}`;
    const firstPage = index === 0 ? 1 : page;
    const part: PartPages = { firstPage, lastPage: (starts[parts.length + 1]?.page ?? pages.length + 1) - 1 };
    const firsts = candidatesOf(said, ({ begins }) => (begins || index === 0 ? firstPage : null));
    const evidence = firstLineOf(text, pages[page - 1] as Page);
    fields[`${path}/firstPage`] = { ...note(`${path}/firstPage`, asked, firsts, doubt), evidence };
    if (hasKinds) {
      // An answer that sees no new document here has named the kind of the one before.
      const kinds = candidatesOf(index === 0 ? said : said.filter(({ begins }) => begins), ({ kind }) => kind);
      part.kind = kinds[0]?.value as string | null;
      const differ = `The answers differ on the kind of the document that begins on page ${page}.`;
      fields[`${path}/kind`] = note(`${path}/kind`, asked, kinds, differ);
    }
    parts.push(part);
  }
  return { value: { parts, leftOut: [] }, details: { confidence, fields, disputes, doubts } };
}

function dissentLast(one: Said[number], other: Said[number]): number {
  return Number(one.begins) - Number(other.begins);
}

/** The most common first. */
function candidatesOf(said: Said, valueIn: (one: Said[number]) => Json): Dispute['candidates'] {
  return [...groupBy(said, valueIn)]
    .map(([value, voters]) => ({ value, votes: voters.length, models: voters.map(({ model }) => model) }))
    .sort((one, other) => other.votes - one.votes);
}

function firstLineOf(text: string, { start, end }: Page): FieldReport['evidence'] {
  const line = /\S.*/.exec(text.slice(start, end));
  return line && { start: start + line.index, end: start + line.index + Math.min(line[0].length, LONGEST_EVIDENCE) };
}
