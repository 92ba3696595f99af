const LANGUAGES = 'en de fr es it pt nl sv da nb fi pl cs ro hu tr el ru uk id he ar hi'.split(' ');

const MONTH = String.raw`\p{L}[\p{L}\p{M}]{2,11}`;
const DAY = String.raw`(?<day>\d{1,2})(?:st|nd|rd|th|er|º|\.)?`;
const YEAR = String.raw`(?<year>\d{4}|\d{2})`;
const GAP = String.raw`[\s,./-]{0,3}`;
const LINK = String.raw`(?:(?:day\s)?(?:of|del?)\s)?`;

/** `first` and `second` are a day and a month, in an order that the text does not tell. */
const FORMS = [
  String.raw`(?<year>\d{4})\s?[-/.年년]\s?(?<month>\d{1,2})\s?[-/.月월]\s?(?<day>\d{1,2})[日일]?`,
  String.raw`(?<year>(?:19|20)\d\d)(?<month>\d\d)(?<day>\d\d)`,
  String.raw`(?<first>\d{1,2})(?<mark>[-/.])\s?(?<second>\d{1,2})\k<mark>\s?${YEAR}`,
  `${DAY}${GAP}${LINK}(?<month>${MONTH})${GAP}${LINK}${YEAR}`,
  String.raw`(?<!\p{L})(?<month>${MONTH})${GAP}${DAY}[\s,/-]{1,3}${YEAR}`,
];
const ANYWHERE = FORMS.map((form) => new RegExp(String.raw`(?<!\d)${form}(?!\d)`, 'giu'));
const WHOLE = FORMS.map((form) => new RegExp(`^${form}$`, 'iu'));
const INSTANT = /^(\d{4}-\d\d-\d\d)[t ](\d\d:\d\d)(:\d\d)?(?:\.(\d+))?\s?(z|[+-]\d\d:?\d\d)?$/i;

/** One spelling for a text that is a date or a time stamp with only one reading. */
export function canonicalDate(text: string): string | undefined {
  if (text.length > 40 || !/\d{4}/.test(text) || /^\d+$/.test(text)) return undefined;
  for (const form of WHOLE) {
    const parts = form.exec(text)?.groups;
    if (parts?.year?.length !== 4) continue;
    const [date, other] = readings(parts);
    // Dates written with dots put the day first.
    if (date && (!other || other === date || parts.mark === '.')) return date;
  }
  return canonicalInstant(text);
}

/** Every stretch of a text that can be read as a date, once for each reading. */
export function* datesIn(text: string): Generator<{ date: string; start: number; end: number }> {
  for (const form of ANYWHERE) {
    for (const match of text.matchAll(form)) {
      for (const date of new Set(readings(match.groups ?? {}))) {
        yield { date, start: match.index, end: match.index + match[0].length };
      }
    }
  }
}

function canonicalInstant(text: string): string | undefined {
  const [, date, time, seconds = ':00', fraction = '', zone] = INSTANT.exec(text) ?? [];
  if (!date) return undefined;
  const moment = new Date(`${date}T${time}${seconds}${zone?.toUpperCase() ?? 'Z'}`);
  if (Number.isNaN(moment.getTime())) return undefined;
  return `${moment.toISOString().slice(0, 19)}.${fraction.replace(/0+$/, '')}${zone ? 'Z' : ''}`;
}

function readings({ year = '', month = '', day, first, second }: Record<string, string | undefined>): string[] {
  const years = year.length === 4 ? [year] : [`20${year}`, `19${year}`];
  const dates = years.flatMap((full) =>
    first
      ? [isoDate(full, Number(second), Number(first)), isoDate(full, Number(first), Number(second))]
      : [isoDate(full, Number(month) || monthNumber(month), Number(day))],
  );
  return dates.filter((date) => date !== undefined);
}

function isoDate(year: string, month: number, day: number): string | undefined {
  if (!(month >= 1 && month <= 12 && day >= 1 && day <= 31)) return undefined;
  return `${year}-${String(month).padStart(2, '0')}-${String(day).padStart(2, '0')}`;
}

const months = new Map([['sept', 9]]);
const unreadLanguages = [...LANGUAGES];

/** Loading a language's month names takes milliseconds, so each waits until a word is not known without it. */
function monthNumber(word: string): number {
  const name = word.toLowerCase();
  while (!months.has(name)) {
    const language = unreadLanguages.shift();
    if (!language) break;
    learnMonths(language);
  }
  return months.get(name) ?? 0;
}

function learnMonths(language: string): void {
  for (const style of ['long', 'short'] as const) {
    const format = new Intl.DateTimeFormat(language, { day: 'numeric', month: style, timeZone: 'UTC' });
    for (let month = 1; month <= 12; month++) {
      const part = format.formatToParts(Date.UTC(2000, month - 1)).find(({ type }) => type === 'month');
      const name = part?.value.toLowerCase().replace('.', '');
      if (name && !months.has(name)) months.set(name, month);
    }
  }
}
