import type { Element } from '../markup.ts';

/** What the reader of a table or a drawing needs from that of the text around it. */
export interface Reading {
  /** The paragraphs and tables in a cell or a text box. */
  textOf(container: Element): string;
  /** Has a warning name this, at the place that is being read. */
  omit(what: string, outcome?: string): void;
}

export const HIDDEN_TEXT = ['hidden text', 'It was left out'] as const;
