import iconv from 'iconv-lite';
import { LIMITS, tooDeep } from '../limits.ts';
import { shownIn } from '../symbol-fonts.ts';
import { charsetOf, FONT_CODE_PAGES } from './code-pages.ts';

/** What holds from a control word to the end of its group. */
export interface State {
  /** The last value of each word that stays in force, such as `strike`. */
  words: Record<string, number | undefined>;
  /** Such as `footnote` or `pict`, if the text is not the body's. */
  destination?: string;
}

export type Piece = { state: State } & ({ text: string } | { word: string; value?: number });

const TOKEN = /\\([a-z]+)(-?\d+)? ?|\\'([\da-f]{2})|\\(.)|([{}])|([^\\{}\r\n]+)/gis;
const LOOKS = /^(?:f|v|deleted|striked?|super|sub|up|dn)$/;
const LASTING = /^(?:uc|htmlrtf|intbl)$/;
const DESTINATION =
  /^(?:fonttbl|colortbl|stylesheet|info|pict|nonshppict|object|fldinst|listtable|revtbl|sp|xe|tc|shprslt|pntxt[ab])$/;
/** Marked as skippable, though they hold text or wrap what does. */
const SHOWN = /^(?:shpinst|shppict|footnote|do)$/;
const SIGNS = new Map(
  Object.entries({
    tab: '\t',
    line: '\n',
    emdash: '—',
    endash: '–',
    bullet: '•',
    lquote: '‘',
    rquote: '’',
    ldblquote: '“',
    rdblquote: '”',
    emspace: ' ',
    enspace: ' ',
    '~': '\u00a0',
    _: '-',
  }),
);

/** The decoded text and the control words of an RTF file, in order. Its last word is `end`, with the groups left open. */
export function* piecesOf(bytes: Buffer): Iterable<Piece> {
  const source = bytes.toString('latin1');
  const tokens = new RegExp(TOKEN);
  const fonts = new Map<number | undefined, { name: string; codePage?: number }>();
  const outer: State[] = [];
  let state: State = { words: {} };
  let [codePage, usualFont, held, skips, isStarred] = [1252, 0, '', 0, false];
  const set = (words: State['words']): void => {
    state = { ...state, words: { ...state.words, ...words } };
  };
  for (let token = tokens.exec(source); token; token = tokens.exec(source)) {
    const [, name, digits, hex, symbol, brace, plain] = token;
    const [word = '', value] = [name ?? symbol, digits === undefined ? undefined : Number(digits)];
    const font = fonts.get(state.words.f ?? usualFont);
    if (hex || plain) {
      // A Unicode character is followed by a stand-in for older programs.
      const own = hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (plain ?? '');
      held += own.slice(skips);
      skips = Math.max(0, skips - own.length);
      continue;
    }
    // The second byte of a Japanese character may be one of these.
    if (/^[\\{}]$/.test(word)) {
      held += word;
      continue;
    }
    if (held && state.destination === 'fonttbl') {
      if (font) font.name += held.replace(/;.*/, '');
    } else if (held) {
      const isOwn = state.destination !== 'htmltag';
      const charset = charsetOf((isOwn && font?.codePage) || codePage);
      const text = shownIn(isOwn ? font?.name : '', held);
      const decoded =
        text === held
          ? iconv.decode(Buffer.from(held, 'latin1'), iconv.encodingExists(charset) ? charset : 'ascii')
          : text;
      yield { state, text: decoded };
    }
    [held, skips] = ['', 0];
    if (brace === '{' && outer.push(state) > LIMITS.nestedElements) throw tooDeep(LIMITS.nestedElements);
    if (brace === '}') state = outer.pop() ?? state;
    if (brace === '}' && outer.length === 0) break;
    if (word === 'bin') tokens.lastIndex += Math.max(0, value ?? 0);
    else if (word === 'ansicpg') codePage = value || codePage;
    else if (word === 'deff') usualFont = value ?? 0;
    else if (word === 'u') {
      yield {
        state,
        text: String.fromCharCode(value ?? 0xfffd).replace(/[\uF020-\uF0FF]/, (sign) => shownIn(font?.name, sign)),
      };
      skips = state.words.uc ?? 1;
    } else if (word === 'fcharset' && font) font.codePage = FONT_CODE_PAGES[value ?? 1];
    else if (word === 'plain')
      state = { ...state, words: { uc: state.words.uc, htmlrtf: state.words.htmlrtf, intbl: state.words.intbl } };
    else if (word === 'pard') set({ intbl: 0 });
    else if (word === 'nosupersub') set({ super: 0, sub: 0 });
    else if (LOOKS.test(word) || LASTING.test(word)) {
      set({ [word]: value ?? 1 });
      if (word === 'f' && state.destination === 'fonttbl') fonts.set(value, { name: '' });
    } else if (SIGNS.has(word)) yield { state, text: SIGNS.get(word) ?? '' };
    else if (name || /[\r\n]/.test(word)) {
      yield { state, word: name ?? 'par', value };
      if (DESTINATION.test(word) || (isStarred && !SHOWN.test(word))) state = { ...state, destination: word };
    }
    isStarred = word === '*';
  }
  yield { state: { words: {} }, word: 'end', value: outer.length };
}
