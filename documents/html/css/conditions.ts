import { own } from '../../../shared/json/json.ts';
import { pixels, SCREEN, split } from './values.ts';

const MEASURES: Record<string, number> = {
  ...SCREEN,
  'aspect-ratio': SCREEN.width / SCREEN.height,
  'pixel-ratio': 1,
  resolution: 1,
  color: 8,
};
const TRAITS =
  /^(?:orientation:landscape|(?:any-)?(?:hover(?::hover)?|pointer(?::fine)?)|[\w-]+:(?:light|no-preference|none))$/;
const COMPARE: Record<string, (left: number, right: number) => boolean> = {
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
  '=': (left, right) => left === right,
};

/** Whether a media query holds on a desktop's screen. */
export function fitsScreen(queries = ''): boolean {
  return queries.trim() === '' || split(queries.toLowerCase(), /,/).some((query) => holds(query, hasFeature));
}

/** A current browser supports all but what is another's own. */
export function isSupported(condition: string): boolean {
  return holds(condition.toLowerCase(), (test) => !/-(?:moz|ms|o|apple)-|mso-|-webkit-(?:touch|overflow)/.test(test));
}

function holds(condition: string, test: (feature: string) => boolean): boolean {
  const terms = split(condition.replace(/\b(and|or|not)\(/g, '$1 (')).filter((term) => term !== 'only');
  const results = terms
    .filter((term) => !/^(?:and|or|not)$/.test(term))
    .map((term) => {
      if (!term.startsWith('(')) return test(term);
      const inner = term.slice(1, -1).trim();
      return /^(?:\(|not\b)/.test(inner) ? holds(inner, test) : test(inner);
    });
  return (terms[0] === 'not') !== (terms.includes('or') ? results.some(Boolean) : results.every(Boolean));
}

function hasFeature(written: string): boolean {
  const feature = written.replace(/\s+|-webkit-|device-/g, '');
  if (/^(?:all|screen|color)$/.test(feature)) return true;
  const terms = feature
    .replace(/^min-(.*):/, '$1>=')
    .replace(/^max-(.*):/, '$1<=')
    .split(/([<>]=?|[=:])/);
  if (!terms.some((term) => term in MEASURES)) return TRAITS.test(feature) && !/(?:hover|pointer):none/.test(feature);
  return terms.every(
    (sign, at) => at % 2 === 0 || (COMPARE[sign] ?? COMPARE['='])?.(measure(terms[at - 1]), measure(terms[at + 1])),
  );
}

function measure(term = ''): number {
  const [above = '', below = '1'] = term.split('/');
  if (above.endsWith('dpi')) return Number.parseFloat(above) / 96;
  return own(MEASURES, term) ?? pixels(above.replace(/(?<=\d)(?:dppx|x)$/, '')) / Number(below);
}
