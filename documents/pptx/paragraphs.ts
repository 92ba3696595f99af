import { own } from '../../shared/json/json.ts';
import { spelled } from '../docx/number-formats.ts';
import { attribute, child, type Element, isElement, localName, outermost, textIn } from '../markup.ts';
import { resolveMarks } from '../notation.ts';
import { runText } from '../office/drawing-text.ts';
import { equationText } from '../office/equations.ts';
import { childrenNamed } from '../office/properties.ts';
import { shownIn } from '../symbol-fonts.ts';

export type Omit = (what: string, outcome?: string) => void;

const NUMBER_FORMATS: Record<string, string> = {
  arabic: 'decimal',
  alphaLc: 'lowerLetter',
  alphaUc: 'upperLetter',
  romanLc: 'lowerRoman',
  romanUc: 'upperRoman',
};
const LEVELS = 9;

/**
 * A shape's or a cell's paragraphs, with their bullets and numbers.
 * @param inherited the list styles of its layout and its master, the nearest first.
 */
export function bodyText(body: Element | undefined, inherited: (Element | undefined)[], omit: Omit): string {
  const counts: { scheme: string; count: number }[] = [];
  const lines = childrenNamed(body, 'p').map((paragraph) => {
    const properties = child(paragraph, 'pPr');
    const level = Math.min(Math.max(0, Math.trunc(Number(attribute(properties, 'lvl'))) || 0), LEVELS - 1);
    const text = resolveMarks(
      paragraph.children
        .filter(isElement)
        .map((part) => inlineText(part, omit))
        .join(''),
    );
    if (text.trim() === '') return '';
    const layers = [
      properties,
      ...[child(body, 'lstStyle'), ...inherited].map((list) => child(list, `lvl${level + 1}pPr`)),
    ];
    const [bullet] = layers.flatMap((layer) => outermost(layer?.children, 'buNone', 'buChar', 'buBlip', 'buAutoNum'));
    const kind = localName(bullet?.name ?? 'buNone');
    counts.length = kind === 'buAutoNum' ? level + 1 : level;
    if (kind === 'buNone') return text;
    const indent = '  '.repeat(level);
    if (kind !== 'buAutoNum') {
      const font = attribute(layers.map((layer) => child(layer, 'buFont')).find(Boolean), 'typeface');
      const sign = shownIn(font, attribute(bullet, 'char') ?? '');
      return `${indent}${/^[☐☒☑✗✘✓✔]$/.test(sign) ? sign : '-'} ${text}`;
    }
    const [type, start] = [attribute(bullet, 'type') ?? '', Number(attribute(bullet, 'startAt')) || 1];
    const [scheme, before] = [`${type} ${start}`, counts[level]];
    const count = before?.scheme === scheme ? before.count + 1 : start;
    counts[level] = { scheme, count };
    return `${indent}${labelOf(type, count, omit)} ${text}`;
  });
  return lines.join('\n').replace(/^\n+/, '').trimEnd();
}

function labelOf(type: string, count: number, omit: Omit): string {
  const [, name = '', ending] = /^(.*?)(Period|ParenR|ParenBoth|Plain|Minus|)$/.exec(type) ?? [];
  const format = own(NUMBER_FORMATS, name);
  if (!format) omit('list numbers in a format that is not known', 'They were written as 1, 2, 3');
  const number = spelled(count, format ?? 'decimal');
  return ending === 'ParenBoth'
    ? `(${number})`
    : `${number}${ending === 'ParenR' ? ')' : ending === 'Period' ? '.' : ''}`;
}

function inlineText(element: Element, omit: Omit): string {
  const name = localName(element.name);
  const inner = (parent = element): string =>
    parent.children
      .filter(isElement)
      .map((part) => inlineText(part, omit))
      .join('');
  // LibreOffice saves a prompt in place of a slide's number.
  if (name.endsWith('Pr') || (attribute(element, 'type') === 'slidenum' && !/\d/.test(textIn(element)))) return '';
  if (name === 'oMath' || name === 'oMathPara') return equationText(element, (part) => inlineText(part, omit));
  if (name === 'AlternateContent') return inner(child(element, 'Choice') ?? child(element, 'Fallback'));
  if (name === 'm') return inner();
  if (!/^(?:r|fld|br)$/.test(name)) {
    omit(`an element <${element.name.slice(0, 40)}> that is not known`, 'Only the plain text in it was read');
    return textIn(element);
  }
  if (!isTransparent(child(element, 'rPr'))) return runText(element);
  if (textIn(element).trim()) omit('hidden text', 'It was left out');
  return '';
}

function isTransparent(properties: Element | undefined): boolean {
  const isClear = (parent: Element | undefined): boolean =>
    child(parent, 'noFill') !== undefined ||
    attribute(outermost(child(parent, 'solidFill')?.children, 'alpha')[0], 'val') === '0';
  const outline = child(properties, 'ln');
  return isClear(properties) && (!child(outline, 'solidFill') || isClear(outline));
}
