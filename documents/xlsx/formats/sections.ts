type Kind = 'literal' | 'currency' | 'digit' | 'general' | 'text' | 'date' | 'elapsed' | 'exponent' | Sign | 'unknown';
type Sign = '.' | ',' | '%' | '/';

export interface Piece {
  kind: Kind;
  text: string;
}

/** The part of a number format between two semicolons. */
export interface Section {
  code: string;
  pieces: Piece[];
  condition?: { operator: string; bound: number };
}

const TOKEN = /"[^"]*"?|[\\_*].|\[[^[\]]*\]|general|standard|am\/pm|a\/p|e[+-]|b[12]|([ymdhsegb])\1*|a{3,}|./gisu;
const KINDS: [RegExp, Kind][] = [
  [/^[0#?]$/, 'digit'],
  [/^(?:general|standard)$/i, 'general'],
  [/^@$/, 'text'],
  [/^e[+-]$/i, 'exponent'],
  [/^\[(?:h+|m+|s+)\]$/i, 'elapsed'],
  [/^(?:[ymdhsegb]|am\/pm|a\/p|aaa)/i, 'date'],
  [/^\[/, 'unknown'],
];
/** Colours, languages, scripts for the digits, calendars and padding. */
const LOOKS_ONLY =
  /^(?:\[(?:black|blue|cyan|green|magenta|red|white|yellow|colou?r ?\d+|\$-.*|(?:DB|Nat)Num\d+|~\w+|ENG)\]|b[12]|\*.)$/is;

export function sectionsOf(code: string): Section[] {
  let section: Section = { code: '', pieces: [] };
  const sections = [section];
  for (const [token] of code.matchAll(TOKEN)) {
    const [, operator, bound] = /^\[(<>|[<>]=?|=) *([-+.\deE]+)\]$/.exec(token) ?? [];
    if (token === ';') {
      section = { code: '', pieces: [] };
      sections.push(section);
    } else if (operator) section.condition = { operator, bound: Number(bound) };
    else {
      section.code += token;
      if (!LOOKS_ONLY.test(token)) section.pieces.push(pieceOf(token));
    }
  }
  return sections;
}

function pieceOf(token: string): Piece {
  if (token.startsWith('"')) return { kind: 'literal', text: token.replaceAll('"', '') };
  if (token.startsWith('\\')) return { kind: 'literal', text: token.slice(1) };
  if (token.startsWith('_')) return { kind: 'literal', text: ' ' };
  if (token.startsWith('[$')) return { kind: 'currency', text: token.slice(2).split(/[-\]]/)[0] ?? '' };
  if (/^[.,%/]$/.test(token)) return { kind: token as Sign, text: token };
  return { kind: KINDS.find(([pattern]) => pattern.test(token))?.[1] ?? 'literal', text: token };
}

export function has({ pieces }: Pick<Section, 'pieces'>, ...kinds: Kind[]): boolean {
  return pieces.some(({ kind }) => kinds.includes(kind));
}

export function textOf(pieces: Piece[]): string {
  return pieces.map(({ text }) => text).join('');
}

/** The index of the section that shows a number. */
export function sectionFor(value: number, sections: Section[]): number {
  return sections.findIndex(({ condition }, index) => {
    if (!condition) {
      if (index === sections.length - 1) return true;
      return index === 1 ? value < 0 : value > 0 || (value === 0 && sections.length === 2);
    }
    const relation = value < condition.bound ? '<' : value > condition.bound ? '>' : '=';
    return condition.operator.includes(relation);
  });
}

/** Such a section shows no minus unless it has one of its own. */
export function isForNegatives(sections: Section[], index: number): boolean {
  const condition = sections[index]?.condition;
  if (condition) return /^(?:<=?|=)$/.test(condition.operator) && condition.bound <= 0;
  const first = sections[0]?.condition;
  return index === 1 && (!first || sections.length > 2 || (first.operator.startsWith('>') && first.bound === 0));
}
