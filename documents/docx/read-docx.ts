import { posix } from 'node:path';
import type { Content } from '../content.ts';
import {
  attribute,
  child,
  type Element,
  isElement,
  localName,
  type Node,
  outermost,
  rowText,
  spanned,
  textIn,
  tidy,
} from '../markup.ts';
import { type Archive, pathOf } from '../office/archive.ts';
import { Numbering } from './numbering.ts';

/** Properties, deleted text, and the copy of a text box that is kept for older programs. */
const UNSEEN = /^(\w+Pr|del|moveFrom|instrText|Fallback|rt)$/;
const CHARACTERS: Record<string, string> = { tab: '\t', ptab: '\t', br: '\n', cr: '\n', noBreakHyphen: '-' };
/** In the Wingdings fonts. */
const SYMBOLS: Record<string, string> = { F0FE: '☒', F0FD: '☒', F078: '☒', F0A8: '☐', F06F: '☐', F0FC: '✓' };

/** The text with tracked changes accepted, between its headers and its notes and footers. */
export function readDocx(archive: Archive, main: string, _file: string): Content {
  const relations = archive.relationsOf(main);
  const numbering = new Numbering(
    archive.xml(pathOf(relations, 'numbering')),
    archive.xml(pathOf(relations, 'styles')),
  );
  const textAt = (path: string): string => tidy(textOfAll(archive.xml(path), numbering));
  const ofType = (type: string): string[] =>
    relations.filter((relation) => relation.type === type).map(({ path }) => path);
  const body = textAt(main);
  const [before, after] = [['header'], ['footnotes', 'endnotes', 'footer']].map((types) => [
    ...new Set(types.flatMap(ofType).map(textAt)),
  ]);
  // A scan that was pasted into Word has no text but its pictures.
  const enclosed = [...ofType('aFChunk'), ...(body === '' ? ofType('image').sort(byNumber) : [])].map((path) => ({
    name: posix.basename(path),
    bytes: archive.bytes(path) ?? Buffer.alloc(0),
  }));
  return { text: [before, body, after].flat().filter(Boolean).join('\n\n'), enclosed };
}

const byNumber = new Intl.Collator('en', { numeric: true }).compare;

function textOfAll(nodes: Node[], numbering: Numbering): string {
  return nodes.map((node) => (isElement(node) ? textOf(node, numbering) : '')).join('');
}

function textOf(element: Element, numbering: Numbering): string {
  const name = localName(element.name);
  const inner = (): string => textOfAll(element.children, numbering);
  if (UNSEEN.test(name)) return '';
  switch (name) {
    case 't':
      return textIn(element);
    case 'p':
      return `${numbering.labelOf(child(element, 'pPr'))}${inner()}\n`;
    case 'r':
      return runText(child(element, 'rPr'), inner());
    case 'tbl':
    case 'txbxContent':
      return `\n${inner()}\n`;
    case 'tr':
      return tableRow(element, numbering);
    case 'sym':
      return SYMBOLS[attribute(element, 'char')?.toUpperCase() ?? ''] ?? '';
    case 'checkBox':
      return isOn(child(element, 'checked') ?? child(element, 'default')) ? '☒' : '☐';
    case 'footnoteReference':
    case 'endnoteReference':
      return `[^${attribute(element, 'id')}]`;
    case 'footnote':
    case 'endnote':
      return attribute(element, 'type') ? '' : `[^${attribute(element, 'id')}]: ${inner().trimStart()}`;
    default:
      return CHARACTERS[name] ?? inner();
  }
}

function runText(properties: Element | undefined, text: string): string {
  if (isOn(child(properties, 'vanish'))) return '';
  const isRaised = attribute(child(properties, 'vertAlign'), 'val') === 'superscript';
  return isRaised && /^[-−\d]/.test(text) ? `^${text}` : text;
}

function isOn(flag: Element | undefined): boolean {
  return flag !== undefined && !/^(0|false|off)$/.test(attribute(flag, 'val') ?? '');
}

/** A row that holds tables, or a single cell, only lays out the page. */
function tableRow(row: Element, numbering: Numbering): string {
  const cells = outermost(row.children, 'tc');
  if (cells.length < 2 || outermost(row.children, 'tbl').length > 0) return textOfAll(row.children, numbering);
  const texts = cells.flatMap((cell) => [
    textOfAll(cell.children, numbering),
    ...spanned(attribute(child(child(cell, 'tcPr'), 'gridSpan'), 'val')),
  ]);
  const line = rowText(texts);
  return line && `${line}\n`;
}
