import type { Content } from '../content.ts';
import { type Element, outermost, textIn, tidy } from '../markup.ts';
import { Omissions } from '../omissions.ts';
import { BoxBuilder } from './boxes.ts';
import { fitsScreen } from './css/conditions.ts';
import { Rules } from './css/rules.ts';
import { finished } from './edges.ts';
import { parseHtml } from './parse.ts';
import { TextWriter } from './text.ts';
import { Unread } from './unread.ts';

/** The email whose body a page is. */
export interface Envelope {
  /** The addresses of its pictures, such as `cid:1`. */
  pictures: Set<string>;
}

export function readHtml(name: string, html: string): Content {
  const omissions = new Omissions();
  return { text: viewOf(html, omissions).text, warnings: omissions.warningsFor(name) };
}

/** What a reader of the page would see, with each row of a table on a line. */
export function viewOf(
  html: string,
  omissions: Omissions,
  envelope?: Envelope,
): { text: string; decorations: Set<string> } {
  const page = parseHtml(html);
  const placeOf = (element: Element): string => page.placeOf(element) + (envelope ? ' of the body' : '');
  const unread = new Unread(omissions, placeOf, envelope?.pictures ?? new Set());
  const rules = new Rules(page.quirksMode);
  for (const element of outermost(page.nodes, 'style', 'link', 'script', 'template')) {
    const { name, attribs } = element;
    // No mail program runs scripts.
    if (name === 'script' && !envelope) unread.checkScript(element);
    if (name === 'template' && 'shadowrootmode' in attribs) unread.note('a shadow tree', element);
    if (!fitsScreen(attribs.media) || !/^(?:text\/css|)$/i.test(attribs.type ?? '')) continue;
    if (name === 'link' && /^\s*stylesheet\s*$/i.test(attribs.rel ?? ''))
      unread.checkOutsideSheet(attribs.href ?? '', element);
    if (name !== 'style') continue;
    rules.add(textIn(element), {
      onImport: (address) => unread.checkOutsideSheet(address, element),
      onDoubt: () => unread.note('a style rule that is not understood', element, 'It may hide or add text'),
    });
  }
  const writer = new TextWriter(unread);
  const texts = new BoxBuilder(page, rules, unread).build().map((box) => writer.textOf(box));
  return { text: tidy(finished(texts.join(''))), decorations: unread.decorations };
}
