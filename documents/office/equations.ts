import { own } from '../../shared/json/json.ts';
import { child, type Element, isElement, localName } from '../markup.ts';
import { fraction, grouped, resolveMarks } from '../notation.ts';
import { childrenNamed, isOn, setting } from './properties.ts';

const UNSEEN = /^(\w+Pr|del|moveFrom)$/;
const CONTAINERS = /^(oMath|e|num|den|sub|sup|deg|lim|fName|box|borderBox|groupChr|ins|moveTo)$/;
const ROOTS: Record<string, string> = { '': '√', 2: '√', 3: '∛', 4: '∜' };

/**
 * An equation of Office on one line, such as `x^2+1/4`.
 * @param readOther gives the text of a run, and of whatever else is not mathematics.
 */
export function equationText(element: Element, readOther: (element: Element) => string): string {
  const read = (inner: Element | undefined): string => (inner ? equationText(inner, readOther) : '');
  const part = (name: string): string => read(child(element, name));
  const parts = (parent: Element, name = 'e'): string[] => childrenNamed(parent, name).map(read);
  const name = localName(element.name);
  const properties = child(element, `${name}Pr`);
  const option = (key: string, usual: string): string => setting(properties, key) ?? usual;
  const shown = (key: string): string => (isOn(child(properties, `${key}Hide`)) ? '' : part(key));
  const scripts = (): string => script('_', shown('sub')) + script('^', shown('sup'));
  if (UNSEEN.test(name)) return '';
  if (CONTAINERS.test(name)) return inSequence(element.children.filter(isElement), read);
  switch (name) {
    case 'oMathPara':
      return parts(element, 'oMath').join('\n');
    case 'f':
      return option('type', 'bar') === 'noBar' ? `${part('num')}; ${part('den')}` : fraction(part('num'), part('den'));
    case 'sSup':
    case 'sSub':
    case 'sSubSup':
      return asBase(part('e')) + scripts();
    case 'sPre':
      return `${scripts()} ${part('e')}`;
    case 'rad':
      return root(shown('deg'), part('e'));
    case 'd':
      return option('begChr', '(') + parts(element).join(option('sepChr', '|')) + option('endChr', ')');
    case 'nary':
      return `${option('chr', '∫')}${scripts()} ${part('e')}`;
    case 'func':
      return `${part('fName')} ${grouped(part('e'))}`.replace(/^(\p{L}+) \(/u, '$1(');
    case 'limLow':
    case 'limUpp':
      return part('e') + script(name === 'limLow' ? '_' : '^', part('lim'));
    case 'acc':
      return grouped(part('e')) + option('chr', '\u0302');
    case 'bar':
      return grouped(part('e')) + (option('pos', 'bot') === 'top' ? '\u0305' : '\u0332');
    case 'm': {
      const rows = childrenNamed(element, 'mr').map((row) => parts(row).join(', '));
      return rows.join('; ');
    }
    case 'eqArr':
      return parts(element).join('; ');
    case 'phant':
      return child(properties, 'show') && !isOn(child(properties, 'show')) ? '' : part('e');
    default:
      return readOther(element);
  }
}

export function root(degree: string, term: string): string {
  const sign = own(ROOTS, degree.trim());
  return sign ? sign + grouped(term) : `${grouped(term)}^(1/${grouped(degree)})`;
}

function script(sign: string, text: string): string {
  return text.trim() && sign + grouped(text);
}

function asBase(text: string): string {
  return /^[([{|].*[)\]}|]$/.test(text) || !/.[-−+/^√]|^√/.test(resolveMarks(text)) ? text : `(${resolveMarks(text)})`;
}

/** With a space where two terms would run together, as `1/4` and `x` would. */
function inSequence(elements: Element[], read: (element: Element) => string): string {
  const terms = elements.map((element) => ({ name: localName(element.name), text: read(element) }));
  const filled = terms.filter(({ text }) => text !== '');
  const texts = filled.map(({ name, text }, index) => {
    const before = filled[index - 1];
    if (!before || !/^[\p{L}\d(√]/u.test(resolveMarks(text))) return text;
    const endsOpen = /^(f|sSup|sSub|sSubSup|rad|nary|func|limLow|limUpp)$/.test(before.name);
    return endsOpen || (name === 'f' && /[\p{L})]$/u.test(before.text)) ? ` ${text}` : text;
  });
  return texts.join('');
}
