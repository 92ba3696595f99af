import { attribute, child, type Element, isElement, localName, type Node, outermost } from '../markup.ts';

export function setting(parent: Element | undefined, name: string): string | undefined {
  return attribute(child(parent, name), 'val');
}

export function isOn(flag: Element | undefined): boolean {
  return flag !== undefined && !/^(0|false|off)$/.test(attribute(flag, 'val') ?? '');
}

export function childrenNamed(parent: Element | undefined, name: string): Element[] {
  return parent?.children.filter(isElement).filter((element) => localName(element.name) === name) ?? [];
}

export function indexed(nodes: Node[] | undefined, name: string, key: string): Map<string | undefined, Element> {
  return new Map(outermost(nodes, name).map((element) => [attribute(element, key) ?? '', element]));
}
