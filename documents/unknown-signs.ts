import type { Content } from './content.ts';
import { Omissions, UNKNOWN_SIGN } from './omissions.ts';

/** How the readers' own warnings speak of them. */
const TOLD = / has [^(]*\b(?:signs?|characters?|symbols?)\b/;

/** Warns of characters that only their font can show, or that were lost, unless the reader has done so. */
export function withSignWarnings(name: string, content: Content): Content {
  const { text, parts = [], warnings = [] } = content;
  if (!UNKNOWN_SIGN.test(text) || warnings.some((warning) => TOLD.test(warning))) return content;
  const omissions = new Omissions();
  let [offset, part] = [0, 0];
  for (const [index, line] of text.split('\n').entries()) {
    while ((parts[part + 1]?.start ?? Number.POSITIVE_INFINITY) <= offset) part++;
    offset += line.length + 1;
    if (!UNKNOWN_SIGN.test(line)) continue;
    const page = parts[part]?.page;
    const place = page ? `page ${page}` : `line ${index + 1} of its text`;
    omissions.note('characters that have no known meaning', place, 'A letter, a digit or a sign may be missing there');
  }
  return { ...content, warnings: [...warnings, ...omissions.warningsFor(name)] };
}
