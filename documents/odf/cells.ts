import { own } from '../../shared/json/json.ts';
import { attribute, type Element, isElement, localName, textIn } from '../markup.ts';
import { resolveMarks } from '../notation.ts';
import { CellFormat } from '../xlsx/formats/cell-format.ts';
import { codeOf } from './number-styles.ts';
import type { Reading } from './reading.ts';
import { inLook } from './styles.ts';

const DAY = 86_400_000;
const DAY_ZERO = Date.UTC(1899, 11, 30);
/** Before this day, Excel's count of days is off. */
const FIRST_SOUND_DAY = 61;
const USUAL_CODES: Record<string, string> = { date: 'yyyy-mm-dd', time: '[hh]:mm:ss', percentage: '0%' };
const DURATION = /^(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?$/;

/** Reads the values of cells as those of an XLSX file are read: never rounded, and with dates in ISO order. */
export class CellReader {
  private readonly formats = new Map<string, CellFormat>();

  constructor(private readonly reader: Reading) {}

  textOf(cell: Element, style: string | undefined): string {
    const { styles, around } = this.reader;
    const type = cell.attribs['office:value-type'] ?? attribute(cell, 'value-type');
    if (type === undefined && cell.children.length === 0) return '';
    const look = styles.lookOf('table-cell', style);
    const paragraphs = cell.children.filter(isElement).filter(({ name }) => /^(?:p|h|list)$/.test(localName(name)));
    const written = (): string => this.reader.textOf(paragraphs, look).replace(/\n$/, '');
    if (cell.attribs['calcext:value-type'] === 'error') return written();
    if (type === 'boolean') return attribute(cell, 'boolean-value') === 'true' ? 'TRUE' : 'FALSE';
    // A formula's truth is saved as a number.
    if (/^(?:TRUE|FALSE)$/.test(textIn(paragraphs[0]))) return written();
    const [stored, format] = [storedIn(cell, type), this.formatOf(style, type, attribute(cell, 'currency'))];
    if (type === 'date' && !(Number(stored) >= FIRST_SOUND_DAY))
      return attribute(cell, 'date-value')?.replace('T', ' ').replace(' 00:00:00', '') ?? written();
    const text = stored === undefined ? written() || (attribute(cell, 'string-value') ?? '') : stored;
    if (text.trim() === '') return '';
    if (stored !== undefined && !format.isKnown)
      around.omit('a number format that is not known', 'Its numbers were read as they are stored');
    const shown = stored === undefined ? format.text(text) : resolveMarks(inLook(format.number(stored), look));
    if (shown === '') around.omit('values that their number format hides', 'They were left out');
    if (styles.named('table-cell', style)?.children.some((rule) => this.changesText(rule, style))) {
      around.omit('a conditional format that may change what cells show', 'The cells were read without it');
    }
    return shown;
  }

  private changesText(rule: Element['children'][number], style: string | undefined): boolean {
    if (!isElement(rule) || localName(rule.name) !== 'map') return false;
    const { styles } = this.reader;
    const applied = attribute(rule, 'apply-style-name');
    const numbers = attribute(styles.named('table-cell', applied), 'data-style-name');
    const isOther =
      numbers !== undefined && numbers !== 'N0' && numbers !== styles.value('table-cell', style, 'data-style-name');
    return isOther || Boolean(styles.lookOf('table-cell', applied).isStruck);
  }

  private formatOf(style: string | undefined, type = '', currency = ''): CellFormat {
    const key = `${style} ${type} ${currency}`;
    const known = this.formats.get(key);
    if (known) return known;
    const { styles } = this.reader;
    const numbers = styles.named('data', styles.value('table-cell', style, 'data-style-name'));
    const styled = numbers && codeOf(numbers, styles).replaceAll('[$]', `[$${currency}]`);
    const usual = type === 'currency' && currency ? `0 [$${currency}]` : (own(USUAL_CODES, type) ?? 'General');
    const format = new CellFormat(styled === undefined || styled === '0' ? usual : styled);
    this.formats.set(key, format);
    return format;
  }
}

/** As a workbook of Excel stores it, where a date is a count of days. Nothing for text. */
function storedIn(cell: Element, type: string | undefined): string | undefined {
  if (type === 'date') {
    const date = attribute(cell, 'date-value')?.replace(/(?:Z|[+-]\d\d:\d\d)$/, '') ?? '';
    return `${(Date.parse(date.includes('T') ? `${date}Z` : date) - DAY_ZERO) / DAY}`;
  }
  if (type !== 'time') return type === 'string' ? undefined : attribute(cell, 'value');
  const [whole, sign, ...counts] = DURATION.exec(attribute(cell, 'time-value') ?? '') ?? [];
  const [days = 0, hours = 0, minutes = 0, seconds = 0] = counts.map((count) => Number(count ?? 0));
  return whole && `${sign}${days + (hours * 3600 + minutes * 60 + seconds) / 86_400}`;
}
