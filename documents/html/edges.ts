import { resolveMarks } from '../notation.ts';

// These stand for a box's edges, until neighbouring ones are merged. Unicode keeps them unused.
export const LINE = '\uFDD0';
export const GAP = '\uFDD1';
/** Of a box that stands apart from its neighbours in a line. */
export const APART = '\uFDD2';
/** Of a gap that is narrower than a space. It parts numbers only. */
export const NEAR = '\uFDD3';

export function withLineBreaks(text: string): string {
  return text.replace(/[ \uFDD0-\uFDD3]+/g, (edges) => {
    const first = edges.search(/[\uFDD0\uFDD1]/);
    if (first < 0) return edges;
    return edges.includes(GAP) ? '\n\n' : '\n';
  });
}

/** With every edge and mark written out. */
export function finished(marked: string): string {
  const text = resolveMarks(withLineBreaks(marked));
  return text.replace(/[ \uFDD2\uFDD3]+/g, (edges, at: number) => {
    const spaces = edges.replace(/[^ ]/g, '');
    if (spaces === edges) return edges;
    const end = at + edges.length;
    const [before, after] = [text[at - 1] ?? '\n', text.slice(end, end + 4)];
    const partsDigits = /\d/.test(before) && /^\d/.test(after);
    const isApart = edges.includes(APART);
    // With one space, 2 and 150 would read as 2 150.
    if (partsDigits && /^\d{3}(?!\d)/.test(after) && isApart) return spaces.padEnd(2);
    const needsNoSpace = /[\s([“‘]/.test(before) || /^(?:[\s)\]”’]|[.,;:!?](?!\d)|$)/.test(after);
    return spaces || (partsDigits || (isApart && !needsNoSpace) ? ' ' : '');
  });
}
