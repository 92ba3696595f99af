import type { Span } from '../consensus/types.ts';
import { type Subject, stemsOf } from './subject.ts';
import { TextLines } from './text-lines.ts';

/** How much each kind of label counts. */
const WEIGHTS = { beside: 1, row: 0.95, heading: 0.9, above: 0.7, after: 0.7, sentence: 0.7 };
const REACH = { beside: 80, after: 30, sentence: 160 };

type Kind = keyof typeof WEIGHTS;

/** The words that say what the values of a text are: those beside a value, at the start of its row and over its column. */
export class Labels {
  private readonly lines: TextLines;
  private readonly known = new Map<number, [Kind, string[]][]>();
  private readonly stems = new Map<string, string[]>();

  constructor(private readonly text: string) {
    this.lines = new TextLines(text);
  }

  /** From 0 to about 1: how well they fit a field. With `kind`, those of that kind alone. */
  fit(subject: Subject, span: Span, only?: Kind): number {
    let [best, second] = [0, 0];
    for (const [kind, label] of this.labelsOf(span)) {
      const fit = only && kind !== only ? 0 : WEIGHTS[kind] * subject.fit(label);
      // The row and the column may each name a part of it.
      if (kind === 'heading') [best, second] = [Math.max(best, fit), Math.min(best, fit)];
      else best = Math.max(best, fit);
    }
    return best + second / 4;
  }

  private labelsOf(span: Span): [Kind, string[]][] {
    const labels =
      this.known.get(span.start) ??
      Object.entries(this.textsAround(span)).map(([kind, text]): [Kind, string[]] => [
        kind as Kind,
        this.stemsIn(text),
      ]);
    this.known.set(span.start, labels);
    return labels;
  }

  private textsAround({ start, end }: Span): Partial<Record<Kind, string>> {
    const { lines, text } = this;
    const line = lines.lineAt(start);
    const before = text.slice(Math.max(line.start, start - REACH.beside), start);
    const beside = before.replace(/[^\p{L}]*$/u, '').replace(/^.*(?:\d|\||\s{2}|[.;] )/s, '');
    const after = text.slice(end, Math.min(line.end, end + REACH.after)).replace(/(?:\d|\||\s{2}|[.;,] ).*$/s, '');
    const above = lines.lines[line.index - 1];
    // A label that is too long for its cell starts on the line before, and one of a form may stand above its value.
    const lead =
      above && !lines.isRow(above) ? text.slice(Math.max(above.start, above.end - REACH.beside), above.end) : '';
    const row = lines.cellsOf(line).find((cell) => cell.end <= start && /\p{L}/u.test(cell.text))?.text ?? beside;
    const sentence = text.slice(Math.max(0, start - REACH.sentence), start).replace(/^.*(?:\p{Ll}[.;]\s|\n\n)/su, '');
    return lines.isRow(line)
      ? { beside, row, above: /\d[.,]\d/.test(lead) ? '' : `${lead} ${row}`, heading: lines.headingAbove(start) }
      : {
          beside,
          after: after.includes(':') ? '' : after,
          sentence: /\p{L}.*\p{L} \p{Ll}/u.test(before) || !beside ? sentence : '',
        };
  }

  private stemsIn(text: string): string[] {
    const stems = this.stems.get(text) ?? stemsOf(text);
    this.stems.set(text, stems);
    return stems;
  }
}
