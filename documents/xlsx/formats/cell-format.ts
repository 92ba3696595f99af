import { isValidFormat } from 'numfmt';
import { dateWriter } from './dates.ts';
import { plain } from './figures.ts';
import { numberWriter } from './numbers.ts';
import { has, type Section, sectionFor, sectionsOf } from './sections.ts';

/** Excel's own limit is 255. */
const LONGEST_CODE = 1000;
const BUILT_IN: [ids: (id: number) => boolean, code: string][] = [
  [(id) => id <= 8 || id === 11 || (id >= 37 && id <= 44) || id === 48 || id === 49, 'General'],
  [(id) => [9, 10, 67, 68].includes(id), '0%'],
  [(id) => id === 12 || id === 69, '# ?/?'],
  [(id) => id === 13 || id === 70, '# ??/??'],
  [(id) => id === 46 || id === 79, '[h]:mm:ss'],
  [(id) => id === 47 || id === 80, 'mm:ss.0'],
  [(id) => [18, 19, 20, 21, 32, 33, 45, 75, 76, 78].includes(id), 'hh:mm:ss'],
  [(id) => id <= 58 || (id >= 71 && id <= 81), 'yyyy-mm-dd'],
  [(id) => id <= 66, 'General'],
];

/** The formats that a workbook names by number alone, as far as they change what a value means. */
export function builtInCode(id: number): string | undefined {
  return BUILT_IN.find(([ids]) => ids(id))?.[1];
}

/** What a number format makes of a cell's value. It gives '' for a value that it hides. */
export class CellFormat {
  /** If not, numbers are written as they are stored. */
  readonly isKnown: boolean;
  private readonly sections: Section[];
  private readonly forText: Section | undefined;
  private readonly writers: ((stored: string) => string)[];

  constructor(code: string | undefined, dayShift = 0) {
    const sections = code === undefined || code.length > LONGEST_CODE ? [] : sectionsOf(code || 'General');
    const last = sections.at(-1);
    this.isKnown = last !== undefined && sections.length <= 4 && sections.every(isUnderstood);
    this.forText = this.isKnown && last && (sections.length === 4 || has(last, 'text')) ? sections.pop() : undefined;
    this.sections = this.isKnown && code !== 'General' ? sections : [];
    this.writers = this.sections.map((section, index) =>
      has(section, 'date', 'elapsed') ? dateWriter(section, dayShift) : numberWriter(sections, index),
    );
  }

  number(stored: string): string {
    if (this.writers.length === 0 || !Number.isFinite(Number(stored))) return plain(stored);
    const index = sectionFor(Number(stored), this.sections);
    return this.sections[index]?.pieces.length === 0 ? '' : (this.writers[index] ?? plain)(stored);
  }

  text(text: string): string {
    const pieces = this.forText?.pieces;
    if (!pieces || pieces.every((piece) => piece.kind === 'text' || piece.text === ' ')) {
      return !pieces || has({ pieces }, 'text') ? text : '';
    }
    return pieces.map((piece) => (piece.kind === 'text' ? text : piece.text)).join('');
  }
}

function isUnderstood(section: Section): boolean {
  if (has(section, 'unknown')) return false;
  if (has(section, 'date', 'elapsed')) return isValidFormat(section.code);
  // Words between the decimals, or a second point.
  const kinds = section.pieces.map(({ kind }) =>
    kind === 'digit' ? '0' : kind === '.' ? '.' : kind === 'literal' ? 'x' : '',
  );
  return !/\.0*[.x][.x]*0/.test(kinds.join(''));
}
