import { DomHandler, Parser } from 'htmlparser2';
import { LIMITS, tooDeep } from './limits.ts';

export type Node = DomHandler['root']['children'][number];
export type Element = Extract<Node, { attribs: unknown }>;

export const CORRUPT = 'it is corrupt or cut short. Get a new copy';

/** Refuses deep nesting as soon as it is met, so that the tree is safe to walk by recursion. */
class ShallowHandler extends DomHandler {
  override onopentag(name: string, attributes: Record<string, string>): void {
    if (this.tagStack.length > LIMITS.nestedElements) throw tooDeep(LIMITS.nestedElements);
    super.onopentag(name, attributes);
  }

  /** A tag that never ends, as after an open quote, has swallowed the rest, and is closed without having been opened. */
  override onclosetag(): void {
    if (this.tagStack.length === 1) throw new Error(CORRUPT);
    super.onclosetag();
  }
}

/** Entities that a document defines for itself are neither expanded nor fetched. */
export function parseXml(text: string, onElement?: (element: Element) => void): Node[] {
  const options = { xmlMode: true };
  const handler = new ShallowHandler(null, options, onElement);
  new Parser(handler, options).end(text);
  return handler.root.children;
}

export function isElement(node: Node): node is Element {
  return 'attribs' in node;
}

/** Without its prefix, which differs among the programs that write Office files. */
export function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

export function attribute(element: Element | undefined, name: string): string | undefined {
  if (!element) return undefined;
  return element.attribs[name] ?? Object.entries(element.attribs).find(([key]) => localName(key) === name)?.[1];
}

export function child(parent: Element | undefined, name: string): Element | undefined {
  return parent?.children.find((node): node is Element => isElement(node) && localName(node.name) === name);
}

/** The outermost elements that have one of the names. */
export function outermost(nodes: Node[] | undefined, ...names: string[]): Element[] {
  return (nodes ?? [])
    .filter(isElement)
    .flatMap((element) => (names.includes(localName(element.name)) ? element : outermost(element.children, ...names)));
}

export function textIn(node: Node | undefined): string {
  if (!node) return '';
  return 'children' in node ? node.children.map(textIn).join('') : node.type === 'text' ? node.data : '';
}

export function tidy(text: string): string {
  const lines = text.split('\n').map((line) => line.trimEnd());
  return lines
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .trim();
}
