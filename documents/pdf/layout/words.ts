import { resolveMarks } from '../../notation.ts';
import { type Box, union } from '../geometry.ts';
import type { Upright } from './glyphs.ts';

/** What stands between spaces in a page's text, and where it is on the page. */
export interface Word {
  start: number;
  end: number;
  box: Box;
}

/** @param cells the glyphs that the text was written from, in its order. The text adds only spaces and notation. */
export function wordsOf(text: string, cells: Upright[][]): Word[] {
  const words: Word[] = [];
  const tokens = text.matchAll(/\S+/g);
  let [word, at] = [undefined as Word | undefined, 0];
  for (const glyphs of cells) {
    for (const { text: own, box } of glyphs) {
      for (const character of own.length > 1 ? resolveMarks(own).replace(/\s/g, '') : own) {
        // The notation may have replaced a fraction's slash.
        if (character === '⁄') continue;
        at = Math.max(at, text.indexOf(character, at) + character.length);
        while (!word || word.end < at) {
          const token = tokens.next().value;
          if (!token) return words;
          word = { start: token.index, end: token.index + token[0].length, box };
          words.push(word);
        }
        if (word.box !== box) word.box = union(word.box, box);
      }
    }
  }
  return words;
}
