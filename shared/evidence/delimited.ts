import type { Span } from '../consensus/types.ts';

const FIELDS = new Map([';', ','].map((mark) => [mark, new RegExp(`(?:"[^"]*"|[^${mark}])*${mark}?`, 'g')]));

/** The fields of a line of CSV. Undefined for other text, whose commas are in numbers or before a space. */
export function fieldsIn(line: string, neighbours: () => string[]): Span[] | undefined {
  for (const mark of FIELDS.keys()) {
    const fields = splitAt(mark, line);
    if (fields.length > 2 || (fields.length === 2 && neighbours().some((other) => splitAt(mark, other).length === 2)))
      return fields;
  }
  return undefined;
}

function splitAt(mark: string, line: string): Span[] {
  if (!line.includes(mark)) return [];
  const bare = line.trim().replace(/"[^"]*"/g, '""');
  const outsideNumbers = bare.includes(' ') ? bare.replace(/(?<=\d),(?=\d{2,3}(?!\d))/g, '') : bare;
  if (bare.includes(`${mark} `) || bare.includes('  ') || !outsideNumbers.slice(0, -1).includes(mark)) return [];
  return [...line.matchAll(FIELDS.get(mark) as RegExp)]
    .filter(({ index }) => index < line.length || line.endsWith(mark))
    .map(({ 0: field, index }) => ({ start: index, end: index + field.length - Number(field.endsWith(mark)) }));
}
