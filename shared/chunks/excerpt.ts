import type { Span } from '../consensus/types.ts';
import { indexAt } from '../evidence/spans.ts';
import type { Layout } from './layout.ts';
import type { Chunk } from './split.ts';

/** What a model is shown of a document, or of one chunk, and where that stands in the document. */
export class Excerpt {
  readonly context: string;
  readonly body: string;
  /** The stretches of the document that make `text`, each with its `start` there. */
  readonly pieces: { start: number; source: Span }[] = [];

  constructor(
    document: string,
    readonly chunk?: Chunk,
    layout?: Layout,
  ) {
    const span = chunk ?? { start: 0, end: document.length };
    const [context, body] = [chunk?.context ?? [], layout?.piecesOf(span) ?? [span]];
    const textOf = (spans: Span[]): string => spans.map(({ start, end }) => document.slice(start, end)).join('');
    [this.context, this.body] = [textOf(context), textOf(body)];
    let start = 0;
    for (const source of [...context, ...body]) {
      this.pieces.push({ start, source });
      start += source.end - source.start;
    }
  }

  /** In which evidence is looked for. */
  get text(): string {
    return this.context + this.body;
  }

  /** Where a span of `text` stands in the document. It ends where the excerpt leaves something out. */
  inDocument({ start, end }: Span): Span {
    let at = Math.max(0, indexAt(this.pieces, start));
    const { start: from, source } = this.pieces[at] as Excerpt['pieces'][number];
    let reach = source.end;
    while (this.pieces[++at]?.source.start === reach) reach = this.pieces[at]?.source.end ?? reach;
    const shift = source.start - from;
    return { start: start + shift, end: Math.min(end + shift, reach) };
  }
}
