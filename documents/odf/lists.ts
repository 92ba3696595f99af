import { own } from '../../shared/json/json.ts';
import { spelled } from '../docx/number-formats.ts';
import { attribute, child, type Element, isElement } from '../markup.ts';
import { shownIn } from '../symbol-fonts.ts';

const FORMATS: Record<string, string> = {
  1: 'decimal',
  a: 'lowerLetter',
  A: 'upperLetter',
  i: 'lowerRoman',
  I: 'upperRoman',
  '': 'none',
};
const DEEPEST = 9;

/** Counts the items of one list, which may go on after other text. */
export class List {
  private readonly counts: (number | undefined)[] = [];

  /** @param depth from 0. */
  next(style: Element | undefined, depth: number, start: string | undefined, onUnknown: () => void): string {
    const levelAt = (at: number): Element | undefined =>
      style?.children.filter(isElement).find((level) => attribute(level, 'level') === `${at + 1}`);
    const firstAt = (at: number): number => Number(attribute(levelAt(at), 'start-value') ?? 1);
    const indent = Math.min(depth, DEEPEST);
    const level = levelAt(indent);
    this.counts.length = indent + 1;
    for (let at = 0; at < indent; at++) this.counts[at] ??= firstAt(at);
    this.counts[indent] = start ? Number(start) : (this.counts[indent] ?? firstAt(indent) - 1) + 1;
    if (!level || /-(?:bullet|image)$/.test(level.name)) {
      const font = child(level, 'text-properties');
      const sign = shownIn(
        attribute(font, 'font-name') ?? attribute(font, 'font-family'),
        attribute(level, 'bullet-char') ?? '',
      );
      return `${'  '.repeat(indent)}${/^[☐☒☑✗✘]$/.test(sign) ? sign : '-'} `;
    }
    const numberAt = (at: number): string => {
      const format = attribute(levelAt(at), 'num-format') ?? '';
      const text = spelled(this.counts[at] ?? 1, own(FORMATS, format) ?? format);
      if (text === undefined) onUnknown();
      return text ?? `${this.counts[at]}`;
    };
    const shown = Math.min(Number(attribute(level, 'display-levels')) || 1, indent + 1);
    const numbers = Array.from({ length: shown }, (_, index) => numberAt(indent - shown + 1 + index));
    const label =
      attribute(level, 'num-list-format')?.replace(/%(\d+)%/g, (_, at) => numberAt(at - 1)) ??
      `${attribute(level, 'num-prefix') ?? ''}${numbers.filter(Boolean).join('.')}${attribute(level, 'num-suffix') ?? ''}`;
    return label.trim() && `${label.trim()} `;
  }
}
