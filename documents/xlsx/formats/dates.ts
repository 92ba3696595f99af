import { format } from 'numfmt';
import { plain } from './figures.ts';
import { type Piece, type Section, textOf } from './sections.ts';

const PER_DAY: Record<string, number> = { h: 24, m: 1440, s: 86_400 };

/** Dates come in ISO order, since the sheet's own may be ambiguous. */
export function dateWriter({ code, pieces }: Section, dayShift: number): (stored: string) => string {
  const isField = ({ kind }: Piece): boolean => kind === 'date' || kind === 'elapsed';
  const fields = pieces.filter(isField).map(({ text }) => text.toLowerCase());
  const end = pieces.findLastIndex((piece) => isField(piece) || piece.kind === 'digit') + 1;
  const [before, after] = [textOf(pieces.slice(0, pieces.findIndex(isField))), textOf(pieces.slice(end))];
  const [first = ''] = fields;
  const elapsed = /^\[(.)/.exec(first)?.[1];
  const decimals = pieces.filter(({ kind }) => kind === 'digit').length;
  if (fields.length === 1) {
    const perDay = PER_DAY[elapsed ?? (decimals > 0 ? 's' : '')];
    if (perDay) return (stored) => `${before}${plain((Number(stored) * perDay).toPrecision(12))}${after}`.trim();
    // A weekday, a month or a year alone.
    return (stored) => format(code, Number(stored) + dayShift, { nbsp: false }).trim();
  }
  const isTime = fields.some((field) => /^\[?[hs]/.test(field));
  const hasDate = !elapsed && (!isTime || fields.some((field) => /^(?:[ydegb]|mmm)/.test(field)));
  const hasHours = fields.some((field) => field.includes('h'));
  const write = (days: number): string => {
    const seconds = `ss${decimalsOf(days, decimals)}`;
    if (hasDate) return format(`yyyy-mm-dd hh:mm:${seconds}`, days + dayShift).replace(/ 00:00:00$/, '');
    const [sign, length] = [days < 0 ? '-' : '', Math.abs(days)];
    if (elapsed === 'm' || (decimals > 0 && !hasHours && length < 1 / 24))
      return sign + format(`[mm]:${seconds}`, length);
    return sign + format(`${elapsed || length < 1 ? '[hh]' : 'hh'}:mm:${seconds}`, length);
  };
  // A single letter, such as the one for "year" in many languages, is part of the date's own spelling.
  const [lead, tail] = [before, after].map((words) =>
    /\p{L}[\p{L}\d]/u.test(words) && (hasDate || /:/.test(code)) ? words : '',
  );
  return (stored) => `${lead}${write(Number(stored))}${tail}`.trim();
}

/** As many as the format shows, and more where that would round, up to milliseconds. */
function decimalsOf(days: number, shown: number): string {
  if (shown === 0) return '';
  const milliseconds = String(Math.round(Math.abs(days) * 86_400_000) % 1000).padStart(3, '0');
  return `.${'0'.repeat(Math.min(3, Math.max(shown, milliseconds.replace(/0+$/, '').length)))}`;
}
