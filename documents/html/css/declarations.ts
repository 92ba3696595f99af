import { own } from '../../../shared/json/json.ts';
import { isQuoted, split } from './values.ts';

export interface Declaration {
  property: string;
  value: string;
  isImportant: boolean;
}

/** Those that decide whether text shows, what it says, and what stands apart. */
const MATTERS =
  /^(?:--.*|display|(?:content-)?visibility|opacity|color|(?:-webkit-)?background-clip|background(?:-color|-image)?|font(?:-size|-family)?|(?:max-|min-)?(?:width|height)|overflow(?:-[xy])?|position|float|left|right|top|bottom|clip(?:-path)?|transform|scale|animation(?:-name)?|text-indent|vertical-align|text-decoration(?:-line)?|white-space(?:-collapse)?|unicode-bidi|direction|content|counter-(?:reset|set|increment)|list-style(?:-type)?|(?:margin|padding)(?:-(?:left|right|top|bottom|inline(?:-start|-end)?))?|flex-(?:direction|flow)|order|grid(?:-template(?:-columns)?|-auto-flow|-(?:column|row)(?:-start|-end)?)?)$/;
const KEEPS_CASE = /^(?:--|content$|list-style|counter-)/;
const DISPLAY =
  /^(?:(?:none|contents|block|inline|flow(?:-root)?|list-item|(?:inline-)?(?:block|flex|grid|table)|table-[a-z-]+|ruby[a-z-]*|math|-webkit-(?:inline-)?(?:box|flex)|inherit|initial|unset|revert(?:-layer)?)(?: +|$))+$|var\(/;
const SYNONYMS: Record<string, string> = {
  '-webkit-background-clip': 'background-clip',
  'animation-name': 'animation',
  'flex-flow': 'flex-direction',
  'text-decoration-line': 'text-decoration',
  'white-space-collapse': 'white-space',
};

/** Nothing for one that does not matter, or that a browser would pass over. */
export function declaration(name: string, written: string, isImportant: boolean): Declaration[] {
  const property = name.startsWith('--') ? name : name.toLowerCase();
  if (!MATTERS.test(property)) return [];
  const value = (KEEPS_CASE.test(property) ? written : written.toLowerCase()).trim();
  return property === 'display' && !DISPLAY.test(value) ? [] : [{ property, value, isImportant }];
}

/** Those of a `style` attribute. */
export function inlineDeclarations(style: string): Declaration[] {
  return split(style.replace(/\/\*.*?(?:\*\/|$)/gs, ''), /;/).flatMap((written) => {
    const [, name, value = ''] = /^([\w-]+)\s*:(.*)$/s.exec(written) ?? [];
    const plain = value.replace(/!\s*important$/i, '');
    return name ? declaration(name, plain, plain !== value) : [];
  });
}

/** What a property sets, by the one name under which each is looked up. */
export function longhands(property: string, value: string): Record<string, string | undefined> {
  const [, edge, sides] = /^(margin|padding)(-inline(?:-start|-end)?)?$/.exec(property) ?? [];
  if (edge) {
    const [first, second = first, third = first, fourth = second] = split(value);
    const [left, right] = [`${edge}-left`, `${edge}-right`];
    if (!sides) return { [`${edge}-top`]: first, [right]: second, [`${edge}-bottom`]: third, [left]: fourth };
    return sides === '-inline' ? { [left]: first, [right]: second } : { [sides.endsWith('end') ? right : left]: first };
  }
  switch (property) {
    case 'font': {
      const [, size = 'inherit', family = 'inherit'] =
        /(?:^|\s)(0|[\d.]+(?!deg)[a-z%]+|[a-z-]*(?:small|large)r?|medium)(?:\s*\/\s*\S+)?\s+(.+)/.exec(value) ?? [];
      return { 'font-size': size, 'font-family': family };
    }
    case 'background':
      return /(?:url|gradient)\(/.test(value)
        ? { 'background-image': value }
        : { 'background-image': '', 'background-color': value };
    case 'overflow': {
      const [across, down = across] = split(value);
      return { 'overflow-x': across, 'overflow-y': down };
    }
    case 'list-style': {
      const isType = (part: string): boolean => isQuoted(part) || !/^(?:inside|outside)$|\(/.test(part);
      const types = split(value).filter(isType);
      return { 'list-style-type': types.find((type) => type !== 'none') ?? types[0] ?? 'disc' };
    }
    case 'grid':
    case 'grid-template':
      return { 'grid-template-columns': split(value, /\//)[1] };
    case 'grid-column':
    case 'grid-row': {
      const [start, end] = split(value, /\//);
      return { [`${property}-start`]: start, [`${property}-end`]: end };
    }
    default:
      return { [own(SYNONYMS, property) ?? property]: value };
  }
}
