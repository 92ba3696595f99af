import type { Span } from '../consensus/types.ts';
import type { CallOutcome } from '../extraction/call-record.ts';
import { tokensIn } from '../models/estimate.ts';
import { type Chunking, SMALLEST_CHUNK } from './chunking.ts';
import type { Layout } from './layout.ts';
import { type Chunk, split } from './split.ts';
import { splitEvenly } from './split-evenly.ts';

/** In tokens: all that a model takes, and the cap on its reply. */
export interface Window {
  input: number;
  output: number | undefined;
}

const USUAL_OVERLAP = 200;
/** Tokens are only estimated, and asking again adds the first reply to the request. */
const SAFETY = 0.8;
/** A reply more than this many times as long as its text is running on, and a shorter text would not cure that. */
const MOST_EXPANSION = 4;

/** How much of a document fits into a model's window beside the fixed part of the prompt and the reply, and under a step of its price. */
export function roomIn(window: Window, fixedTokens: number, priceStep = Infinity): number {
  const cheap = priceStep > 2 * fixedTokens ? priceStep : Infinity;
  return Math.floor((Math.min(window.input - replyRoomIn(window), cheap) - fixedTokens) * SAFETY);
}

export function replyRoomIn(window: Window): number {
  return Math.min(window.output ?? Infinity, window.input / 3);
}

/** Undefined when the document goes whole. */
export function firstChunks(text: string, { tokens, overlap }: Chunking, layout?: Layout): Chunk[] | undefined {
  if (tokens === undefined || tokensIn(text) <= tokens) return undefined;
  return chunksOf(text, { start: 0, end: text.length }, tokens, overlap, layout);
}

/** The smaller chunks to ask for instead, if these ends of its revisions say that a span was too long. */
export function smallerChunks(
  text: string,
  span: Span,
  ends: CallOutcome[],
  { overlap }: Chunking,
  layout?: Layout,
): Chunk[] | undefined {
  if (!provesTooLong(ends)) return undefined;
  const own = text.slice(span.start, span.end);
  const tokens = tokensIn(own);
  const cutOff = ends.filter(isTooLong).find(({ reply }) => reply)?.reply ?? '';
  const fitting = tokens * Math.min(0.6, cutOff ? shareReached(own, cutOff) * 0.7 : 1);
  const size = Math.floor(Math.max(fitting, tokensIn(cutOff) / MOST_EXPANSION, SMALLEST_CHUNK));
  return size < tokens * 0.7 ? chunksOf(text, span, size, overlap, layout) : undefined;
}

/** Whether at least half of a question's revisions have ended for its length. */
export function provesTooLong(ends: CallOutcome[]): boolean {
  return ends.length > 0 && ends.filter(isTooLong).length * 2 >= ends.length;
}

function isTooLong({ fault }: CallOutcome): boolean {
  return /^(truncated|context-overflow|prompt-truncated|request-too-large)$/.test(fault?.kind ?? '');
}

function chunksOf(text: string, span: Span, tokens: number, stated: number | undefined, layout?: Layout): Chunk[] {
  const overlap = stated ?? Math.min(USUAL_OVERLAP, Math.max(20, Math.floor(tokens / 10)));
  return layout ? splitEvenly(layout, span, tokens, overlap) : split(text, span, tokens, overlap);
}

/** How far into the text a cut-off reply had come, by where its last values first stand. */
function shareReached(text: string, reply: string): number {
  const values = [...reply.slice(-3000).matchAll(/:\s*(?:"([^"\\]{4,})"|([\d.]{4,}))/g)].map(
    (match) => match[1] ?? match[2] ?? '',
  );
  const places = values.map((value) => text.indexOf(value)).filter((place) => place >= 0);
  return (places.sort((a, b) => a - b)[Math.floor(places.length * 0.8)] ?? text.length) / text.length;
}
