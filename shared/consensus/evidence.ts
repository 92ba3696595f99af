import type { Node } from './tree.ts';
import type { Span } from './types.ts';

export class Evidence {
  constructor(private readonly text: string) {}

  find({ value }: Pick<Node, 'value'>): { match: 'exact' | 'none'; spans: Span[] } {
    const start = this.text.indexOf(String(value));
    return start < 0
      ? { match: 'none', spans: [] }
      : { match: 'exact', spans: [{ start, end: start + String(value).length }] };
  }
}
