import type { Content } from '../content.ts';
import { marked } from '../docx/runs.ts';
import { tidy } from '../markup.ts';
import { resolveMarks } from '../notation.ts';
import { Omissions } from '../omissions.ts';
import { type Cell, gridOf } from '../tables/grid.ts';
import { barredLines } from '../tables/write.ts';
import { piecesOf } from './pieces.ts';

const UNREAD = new Map(
  Object.entries({
    pict: 'a picture',
    object: 'an embedded object',
    annotation: 'a comment',
    formfield: 'a field of a form',
    moMath: 'an equation',
  }),
);

/** The HTML that Outlook has wrapped in RTF, if it is such. */
export function htmlIn(rtf: Buffer): string | undefined {
  if (!rtf.subarray(0, 200).includes('\\fromhtml')) return undefined;
  let html = '';
  for (const piece of piecesOf(rtf)) {
    const { destination, words } = piece.state;
    if (destination ? destination !== 'htmltag' : words.htmlrtf) continue;
    html += 'text' in piece ? piece.text : piece.word === 'par' ? '\n' : '';
  }
  return html;
}

/** The text and tables of RTF, without a program that lays it out. */
export function readRtf(file: string, rtf: Buffer): Content {
  const omissions = new Omissions();
  const lines: string[] = [];
  let [text, row, rows] = ['', [] as Cell[], [] as Cell[][]];
  const note = (what: string, outcome?: string): void => omissions.note(what, `paragraph ${lines.length + 1}`, outcome);
  for (const piece of piecesOf(rtf)) {
    const { destination, words } = piece.state;
    if (destination || words.deleted) continue;
    if ('text' in piece) {
      const shift = words.super || words.up ? 1 : words.sub || words.dn ? -1 : 0;
      if (!words.v) text += marked(piece.text, shift, Boolean(words.strike || words.striked));
      else if (piece.text.trim()) note('hidden text', 'It was left out');
      continue;
    }
    const { word, value } = piece;
    const unread = UNREAD.get(word);
    if (unread) note(unread);
    else if (word === 'nestcell' || word === 'footnote' || (word === 'par' && words.intbl)) text += ' ';
    else if (word === 'cell') {
      row.push({ text: resolveMarks(text) });
      text = '';
    } else if (word === 'row') rows.push(row.splice(0));
    else if (/^(?:par|sect|page|column|end)$/.test(word)) {
      if (word === 'end' && value) note('no proper end', 'It may be cut short');
      if (row.length > 0) rows.push(row.splice(0));
      if (rows.length > 0) lines.push(`\n${barredLines(gridOf(rows)).filter(Boolean).join('\n')}\n`);
      lines.push(resolveMarks(text));
      [text, rows] = ['', []];
    }
  }
  return { text: tidy(lines.join('\n')), warnings: omissions.warningsFor(file) };
}
