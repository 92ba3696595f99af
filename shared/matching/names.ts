import anyAscii from 'any-ascii';
import { foldCase, normalize } from '../consensus/characters.ts';
import { COMPANY, LEADING_FORMS, LEGAL_FORMS, SPELLINGS } from './lexicon.ts';

/** A text as `similar` compares it. */
export interface Name {
  /** Without the legal form. */
  words: string[];
  /** Its legal forms, but for a bare "Company". */
  forms: string[];
  /** How many of the words are the name itself. After a legal form and a comma comes an address, or a branch. */
  own: number;
}

/** Comparing is quadratic in the words, and a longer text is known by its beginning. */
const LONGEST_NAME = 400;
const LONGEST_FORM = 4;
/** Chinese characters stay, since many sound alike. */
const FOREIGN = /[^ -~\p{sc=Han}]+/gu;
const HAN_FORMS = [...LEGAL_FORMS.keys()].filter((form) => /^[^ -~]/.test(form)).sort((a, b) => b.length - a.length);
const WORD = new RegExp(`[a-z\\d]+|${HAN_FORMS.join('|')}|\\p{sc=Han}`, 'gu');

/** What `exact` compares: the letters and digits alone, in one case. */
export function exactKeyOf(text: string): string {
  return foldCase(normalize(text)).replace(/[^\p{L}\p{M}\p{N}]/gu, '');
}

export function nameOf(text: string): Name {
  const plain = normalize(text.slice(0, LONGEST_NAME))
    .replace(FOREIGN, anyAscii)
    .toLowerCase()
    .replace(/(?<=[a-z])['`](?=[a-z])/g, '')
    .replaceAll('&', ' and ');
  const comma = plain.search(/[,(]/);
  const head = comma > 0 ? withoutForms(wordsIn(plain.slice(0, comma))) : undefined;
  const { words, forms } = head?.forms.length ? head : withoutForms(wordsIn(plain));
  const rest = head?.forms.length ? wordsIn(plain.slice(comma)).filter((word) => !LEADING_FORMS.has(word)) : [];
  return { words: [...words, ...rest].map(spelled), forms, own: words.length };
}

/** `B. V.` is one. */
function wordsIn(plain: string): string[] {
  const words = plain.match(WORD) ?? [];
  const isInitial = (word = ''): boolean => word.length === 1 && word >= 'a' && word <= 'z';
  const joined: string[] = [];
  for (const [at, word] of words.entries()) {
    joined.push(isInitial(word) && isInitial(words[at - 1]) ? joined.pop() + word : word);
  }
  return joined;
}

/** From the end, since a short form counts only there. A name that is nothing but a form keeps it. */
function withoutForms(all: string[]): Omit<Name, 'own'> {
  const [words, forms]: [string[], string[]] = [[], []];
  for (let end = all.length; end > 0; end--) {
    const length = lengthOfFormBefore(all, end, words.length === 0);
    const form = length > 0 ? LEGAL_FORMS.get(all.slice(end - length, end).join(' ')) : undefined;
    if (form === undefined) words.unshift(all[end - 1] as string);
    else end -= form === COMPANY && all[end - 2] === 'and' ? length : length - 1;
    if (form && form !== COMPANY) forms.push(form);
  }
  return words.length > 0 ? { words, forms } : { words: all, forms: [] };
}

function lengthOfFormBefore(words: string[], end: number, isLast: boolean): number {
  let [phrase, found] = ['', 0];
  for (let length = 1; length <= Math.min(end, LONGEST_FORM); length++) {
    phrase = length > 1 ? `${words[end - length]} ${phrase}` : (words[end - 1] as string);
    if (LEGAL_FORMS.has(phrase) && (isLast || phrase.length > 3 || LEADING_FORMS.has(phrase))) found = length;
  }
  return found;
}

/** `Mueller` is `Müller`, and `007` is `7`, as is `7th`. */
function spelled(word: string): string {
  const known = SPELLINGS.get(word);
  if (known !== undefined) return known;
  return /\d/.test(word) ? word.replace(/^0*(\d+)(?:st|nd|rd|th)?$/, '$1') : word.replace(/(?<=[aou])e(?=[a-z])/g, '');
}
