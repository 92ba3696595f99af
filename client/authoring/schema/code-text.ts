import { sqlName } from '../../../shared/tables/names.ts';

/** What the written modules import, and the globals that they or a compiler's helpers use. */
const TAKEN_IN_A_MODULE =
  'Column Entity JoinColumn ManyToOne OneToMany OneToOne PrimaryGeneratedColumn Array Boolean Date Error Function Number Object Promise Reflect String Symbol TypeError';

/** A TypeScript string. It is the only way in which a design's text gets into code. */
export function literal(text: string): string {
  const inner = JSON.stringify(text).slice(1, -1);
  const quoted = inner.replace(/\\.|'/g, (found) => (found === '\\"' ? '"' : found === "'" ? "\\'" : found));
  return `'${quoted.replace(/[\u2028\u2029]/g, (separator) => `\\u${separator.charCodeAt(0).toString(16)}`)}'`;
}

export function isIdentifier(text: string): boolean {
  return /^\p{ID_Start}\p{ID_Continue}*$/u.test(text);
}

/** Makes identifiers of any texts. They differ from each other also as names in Postgres. */
export class Identifiers {
  private readonly taken = new Set<string>();

  private constructor(
    private readonly reserved: string[],
    private readonly spell: (words: string[]) => string,
  ) {}

  static ofClasses(): Identifiers {
    const spell = (words: string[]): string => words.flatMap((word) => word.split('_').map(capitalised)).join('');
    return new Identifiers(TAKEN_IN_A_MODULE.split(' '), spell);
  }

  static ofProperties(): Identifiers {
    const spell = ([first, ...others]: string[]): string => first + others.map(capitalised).join('');
    return new Identifiers(Object.getOwnPropertyNames(Object.prototype), spell);
  }

  claim(text: string): string {
    const words = text.match(/\p{ID_Continue}+/gu) ?? [];
    const base = this.spell(isIdentifier(words[0] ?? '') ? words : ['field', ...words]);
    let name = base;
    for (let number = 2; this.reserved.includes(name) || this.taken.has(sqlName([name])); number++)
      name = base + number;
    this.taken.add(sqlName([name]));
    return name;
  }
}

function capitalised(word: string): string {
  return word.replace(/^./u, (letter) => letter.toUpperCase());
}
