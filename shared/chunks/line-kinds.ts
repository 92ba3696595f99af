import { type Cell, FIGURE, type Line, type TextLines } from '../evidence/text-lines.ts';

/** `figures` and `words` are rows, with and without an amount. A `label` is a short line without cells. */
export type LineKind = 'blank' | 'figures' | 'words' | 'label' | 'prose';

/** How the line ends that a reader puts for a scanned page. */
export const SCAN_MARK = ': see the attached file]';

const LONGEST_LABEL = 110;
const DAY = /^\d\d?\.\d\d?\.\d{2,4}$/;
const WITH_UNIT = /^(?:\p{Lu}{1,3}\p{Sc}? ?)?[-(]?\d[\d.,'’ ]*[.,]\d\d\)?(?: ?\p{L}{1,3})?$/u;
const NO_AMOUNT = /^(?:\p{Sc} ?)?(?:[-—–]|n\/?[am])(?: ?%)?$/iu;
/** What stands before an item of a list or a numbered heading, and makes no column. */
const MARKER = /^(?:[^\p{L}\d]|\(?\w{1,3}[.)]|\d+(?:\.\d+)+\.?|\p{L}+ \w{1,4}[.:])$/u;
/** Tells the sentence before a table from a subheading in it, which ends in a colon too. */
const LEADS_IN = /\b(?:follow|below|consist|summar|present|folg)/i;

const known = new WeakMap<Line, LineKind>();

export function isAmount({ text }: Cell): boolean {
  return (FIGURE.test(text) && !DAY.test(text)) || WITH_UNIT.test(text) || NO_AMOUNT.test(text);
}

export function kindOf(lines: TextLines, line: Line): LineKind {
  const kind = known.get(line) ?? judge(lines, line);
  known.set(line, kind);
  return kind;
}

function judge(lines: TextLines, line: Line): LineKind {
  const text = lines.textOf(line).trim();
  if (text === '') return 'blank';
  const cells = lines.cellsOf(line);
  const isDelimited = lines.isDelimited(line);
  if (cells.length > 1) {
    if (cells.slice(isDelimited || cells.length > 2 ? 0 : 1).some(isAmount)) return 'figures';
    if (isDelimited || cells.length > 2 || !MARKER.test(cells[0]?.text ?? '')) return 'words';
  }
  if (text.endsWith(':')) return LEADS_IN.test(text) || text.length > 2 * LONGEST_LABEL ? 'prose' : 'label';
  const isSentence = text.length > LONGEST_LABEL / 2 && /\p{Ll}[.!?]$/u.test(text);
  return (text.length > LONGEST_LABEL || isSentence) && !(isDelimited && cells.length > 0) ? 'prose' : 'label';
}
