import { parse } from 'parse5';
import { adapter } from 'parse5-htmlparser2-tree-adapter';
import { LIMITS, tooDeep } from '../limits.ts';
import { type Element, isElement, type Node, outermost, rowText, spanned, textIn, tidy } from '../markup.ts';

const UNSEEN = /^(script|style|template|xml|datalist|iframe)$/;
const PARAGRAPH = /^(p|h[1-6]|title|table|blockquote|hr)$/;
const BLOCK =
  /^(div|section|article|aside|header|footer|main|nav|address|form|fieldset|legend|figure|figcaption|details|summary|center|caption|ul|ol|dl|dt|dd|td|th)$/;
/** Stand for the edge of a block and of a paragraph, until neighbouring ones are merged. Unicode keeps them unused. */
const [LINE, GAP] = ['\uFDD0', '\uFDD1'];

/** What a reader of the page would see, with each row of a table on a line. */
export function htmlText(html: string): string {
  return tidy(withLineBreaks(textOfAll(parseHtml(html))));
}

/** As a browser does, which matters where tags are left open. */
function parseHtml(html: string): Node[] {
  let depth = 0;
  const onItemPush = (): void => {
    if (++depth > LIMITS.nestedElements) throw tooDeep(LIMITS.nestedElements);
  };
  const treeAdapter: typeof adapter = { ...adapter, onItemPush, onItemPop: () => depth-- };
  // XHTML closes these in a way that would make the rest of the page their content.
  const closed = html.replace(/<(script|title|style|textarea|iframe)\b[^<>]*\/>/gi, '');
  return parse(closed, { treeAdapter, scriptingEnabled: false }).children;
}

function withLineBreaks(text: string): string {
  return text.replace(/ ?[\uFDD0\uFDD1][ \uFDD0\uFDD1]*/g, (edges) => (edges.includes(GAP) ? '\n\n' : '\n'));
}

function textOfAll(nodes: Node[]): string {
  return nodes.map(textOf).join('');
}

function textOf(node: Node): string {
  if (!isElement(node))
    return textIn(node)
      .replace(/\s+/g, ' ')
      .replace(/[\u00ad\u200b]/g, '');
  const { name, attribs, children } = node;
  if (UNSEEN.test(name) || isHidden(node)) return '';
  if (name === 'br') return LINE;
  if (name === 'pre') return GAP + textIn(node).replace(/\r\n?/g, '\n') + GAP;
  if (name === 'img') return attribs.alt?.trim() ? `[${attribs.alt.trim()}]` : '';
  if (name === 'input') return inputText(node);
  if (name === 'select') return ` ${textIn(chosenIn(node))} `;
  if (name === 'tr') return LINE + tableRow(node) + LINE;
  if (name === 'ol') return LINE + numberedList(node) + LINE;
  const text = textOfAll(children);
  if (name === 'li') return `${LINE}- ${withLineBreaks(text).trim()}${LINE}`;
  // Or 10<sup>3</sup> would read as 103.
  if (name === 'sup' && /^[-−\d]/.test(text)) return `^${text}`;
  const edge = PARAGRAPH.test(name) ? GAP : BLOCK.test(name) ? LINE : '';
  return edge + text + edge;
}

function isHidden({ attribs }: Element): boolean {
  return 'hidden' in attribs || /(^|;)\s*display\s*:\s*none/i.test(attribs.style ?? '');
}

function inputText({ attribs }: Element): string {
  const type = attribs.type?.toLowerCase() ?? '';
  if (type === 'checkbox' || type === 'radio') return 'checked' in attribs ? '☒ ' : '☐ ';
  return type === 'hidden' || type === 'password' ? '' : ` ${attribs.value ?? ''} `;
}

function chosenIn(select: Element): Element | undefined {
  const options = outermost(select.children, 'option');
  return options.find(({ attribs }) => 'selected' in attribs) ?? options[0];
}

function numberedList({ attribs, children }: Element): string {
  let number = Number(attribs.start) || 1;
  const numbered = (item: Node): string => textOf(item).replace(`${LINE}- `, () => `${LINE}${number++}. `);
  return children.map((node) => (isElement(node) && node.name === 'li' ? numbered(node) : textOf(node))).join('');
}

/** A row that holds tables, or a single cell, only lays out the page. */
function tableRow({ children }: Element): string {
  const cells = outermost(children, 'td', 'th').filter((cell) => !isHidden(cell));
  if (cells.length < 2 || outermost(children, 'table').length > 0) return textOfAll(children);
  return rowText(cells.flatMap((cell) => [withLineBreaks(textOfAll(cell.children)), ...spanned(cell.attribs.colspan)]));
}
