import type { Attachment } from '../attachment.ts';
import type { Excerpt } from '../chunks/excerpt.ts';
import type { Span } from '../consensus/types.ts';
import type { DocumentQuestions, ModelStage, Question, Windows } from '../extraction/question.ts';
import { plainVote } from '../extraction/question.ts';
import { tokensIn } from '../models/estimate.ts';
import type { SplitStep } from '../pipeline/steps.ts';
import { shownPage, splittingMessage, splittingSystem } from '../prompts/splitting.ts';
import { type Reading, readReply } from '../replies/read-reply.ts';
import type { Schema } from '../schema/model.ts';
import { kindFields, pageField } from './boundaries.ts';
import { isBlank, type Page, type Paged, pagesOf } from './pages.ts';
import { boundariesByRules } from './rules.ts';
import { boundariesByVotes, type PageVotes, type Starts, votesOnPages } from './vote.ts';

/** The stage that finds where a bundle's parts begin. With fixed rules it asks nothing. */
export function splittingStage(step: SplitStep): ModelStage {
  const { models, revisions, maxAttempts, kinds, rules } = step;
  const system = splittingSystem(step);
  const item = { kind: 'object' as const, fields: [pageField('firstPage'), ...kindFields(kinds)] };
  const schema: Schema = {
    root: { kind: 'object', fields: [{ name: 'parts', shape: { kind: 'list', item }, required: true }] },
    definitions: {},
  };

  function questionsOf(document: Paged): DocumentQuestions {
    const pages = pagesOf(document);
    const filled = pages.filter((page) => !isBlank(page));
    const isAsked = !rules && filled.length > (kinds ? 0 : 1);

    function questionFor(excerpt: Excerpt | undefined, _text?: string, files: Attachment[] = []): Question {
      const shown = within(filled, excerpt?.chunk);
      // A later window begins with the last page of the one before, only to tell whether the next page continues it.
      const seenBefore = shown[0] === filled[0] ? 0 : 1;
      return {
        system,
        schema,
        user: splittingMessage(shown, files),
        read: (reply) => checked(readReply(reply, schema), shown),
        wanted: () => (isAsked ? revisions : 0),
        vote(answers, asked) {
          return plainVote(votesOnPages(shown, answers, asked).slice(seenBefore));
        },
      };
    }

    return {
      questionFor,
      windows: windowsOver(isAsked ? filled : [], step.window),
      conclude(votes) {
        if (!isAsked) return boundariesByRules(rules ?? {}, pages);
        const onPages = votes.flatMap(({ data }) => data as PageVotes[]);
        const warnings = votes.flatMap((vote) => vote.warnings ?? []);
        return { ...boundariesByVotes(document.text, pages, onPages, kinds !== undefined), warnings };
      },
    };
  }

  return { models, revisions, maxAttempts, chunking: {}, questionsOf };
}

function within(pages: Page[], window: Span | undefined): Page[] {
  return window ? pages.filter(({ start }) => start >= window.start && start < window.end) : pages;
}

/** Each window shares its first page with the one before. */
function windowsOver(pages: Page[], most: number): Windows {
  const spanOf = (some: Page[]): Span => ({ start: some[0]?.start ?? 0, end: some.at(-1)?.end ?? 0 });
  return {
    first({ tokens = Infinity }) {
      const windows: Page[][] = [[]];
      let [used, last] = [0, 0];
      for (const page of pages) {
        const [open, own] = [windows.at(-1) as Page[], tokensIn(shownPage(page))];
        const isFull = open.length >= 2 && (open.length >= most || used + own > tokens);
        if (isFull) windows.push([...open.slice(-1), page]);
        else open.push(page);
        [used, last] = [(isFull ? last : used) + own, own];
      }
      return windows.length > 1 ? windows.map(spanOf) : undefined;
    },
    smaller(window) {
      const shown = within(pages, window);
      const middle = shown.length >> 1;
      return shown.length > 2 ? [shown.slice(0, middle + 1), shown.slice(middle)].map(spanOf) : undefined;
    },
  };
}

/** An attached file may show more pages than the window has, and what a model says of those does no harm. */
function checked(reading: Reading, shown: Page[]): Reading {
  if (!('value' in reading)) return reading;
  const [first, last] = [shown[0] as Page, shown.at(-1) as Page];
  const lowest = first.number === 1 || first.scans.length > 0 ? 1 : first.number;
  const highest = last.number + Math.max(0, ...last.scans.map(({ file, page }) => file.pages - page));
  const parts = (reading.value as Starts).parts.toSorted((one, other) => one.firstPage - other.firstPage);
  if (parts.length > 0 && parts.every(({ firstPage }) => firstPage >= lowest && firstPage <= highest)) {
    return { value: { parts } };
  }
  const problem = `List at least one document, and only by the numbers in the pages' tags, ${first.number} to ${last.number}.`;
  return { fault: 'validation', problems: [problem] };
}
