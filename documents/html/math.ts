import { type Element, isElement, localName, textIn } from '../markup.ts';
import { fraction, grouped, lowered, raised, struck } from '../notation.ts';

const SILENT = /^(?:annotation|annotation-xml|mphantom|none|mprescripts)$/;
const TOKEN = /^(?:mi|mn|mo|mtext|ms)$/;
const IN_A_ROW = /^(?:math|mrow|mstyle|mpadded|semantics|merror|mtd|menclose)$/;

/** MathML on one line. */
export function mathText(element: Element, onUnknown: (element: Element) => void): string {
  const [name, { attribs }] = [localName(element.name), element];
  if (SILENT.test(name)) return '';
  if (TOKEN.test(name) || !element.children.some(isElement)) {
    return name === 'mspace'
      ? ' '
      : textIn(element)
          .replace(/[\u2061-\u2064]/g, '')
          .replace(/\s+/g, ' ')
          .trim();
  }
  const parts = element.children.filter(isElement).map((child) => mathText(child, onUnknown));
  const [first = '', second = '', third = ''] = parts;
  switch (name) {
    case 'mfrac':
      return /^0[a-z]*$/.test(attribs.linethickness ?? '') ? `${first} over ${second}` : fraction(first, second);
    case 'msup':
    case 'mover':
      return first + raised(second);
    case 'msub':
    case 'munder':
      return first + lowered(second);
    case 'msubsup':
    case 'munderover':
      return first + lowered(second) + raised(third);
    case 'msqrt':
      return `√${grouped(inARow(parts))}`;
    case 'mroot':
      return `${grouped(first)}${raised(`1/${grouped(second)}`)}`;
    case 'mfenced':
      return (attribs.open ?? '(') + parts.join(attribs.separators?.[0] ?? ',') + (attribs.close ?? ')');
    case 'mtable':
      return `[${parts.join('; ')}]`;
    case 'mtr':
    case 'mlabeledtr':
      return parts.join(', ');
  }
  if (IN_A_ROW.test(name)) return attribs.notation?.includes('strike') ? struck(inARow(parts)) : inARow(parts);
  onUnknown(element);
  return parts.join(' ');
}

/** Two numbers stay two, also after a fraction. */
function inARow(parts: string[]): string {
  return parts.map((part, at) => (/\d$/.test(parts[at - 1] ?? '') && /^\d/.test(part) ? ` ${part}` : part)).join('');
}
