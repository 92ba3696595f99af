import { attribute, child, type Element, type Node, outermost } from '../markup.ts';

const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

/** Word stores no "3.2" before a clause, but the rules by which to count it. */
export class Numbering {
  private readonly lists: Map<string | undefined, Element>;
  private readonly kinds: Map<string | undefined, Element>;
  private readonly styles: Map<string | undefined, Element>;
  private readonly counters = new Map<Element, number[]>();
  private readonly begun = new Set<Element>();

  constructor(numbering: Node[], styles: Node[]) {
    this.lists = indexed(numbering, 'num', 'numId');
    this.kinds = indexed(numbering, 'abstractNum', 'abstractNumId');
    this.styles = indexed(styles, 'style', 'styleId');
  }

  /** Counts the paragraph that has these properties. */
  labelOf(properties: Element | undefined): string {
    const style = child(this.styles.get(setting(properties, 'pStyle')), 'pPr');
    const membership = (name: string): string | undefined =>
      setting(child(properties, 'numPr'), name) ?? setting(child(style, 'numPr'), name);
    const list = this.lists.get(membership('numId'));
    const kind = this.kinds.get(setting(list, 'abstractNumId'));
    if (!list || !kind) return '';
    const levels = indexed(kind.children, 'lvl', 'ilvl');
    const depth = Math.min(Number(membership('ilvl')) || 0, 8);
    const levelAt = (at: number): Element | undefined => levels.get(String(at));
    if (setting(levelAt(depth), 'numFmt') === 'bullet') return `${'  '.repeat(depth)}- `;

    const startAt = (at: number): number => Number(setting(levelAt(at), 'start') ?? 1);
    const override = indexed(list.children, 'lvlOverride', 'ilvl').get(String(depth));
    const restart = this.begun.has(list) ? undefined : setting(override, 'startOverride');
    const before = this.counters.get(kind) ?? [];
    const counts = Array.from({ length: depth }, (_, at) => before[at] ?? startAt(at));
    counts.push(restart ? Number(restart) : (before[depth] ?? startAt(depth) - 1) + 1);
    this.counters.set(kind, counts);
    this.begun.add(list);
    const label = setting(levelAt(depth), 'lvlText')?.replace(/%(\d)/g, (_, level: string) =>
      spelled(counts[Number(level) - 1] ?? 1, setting(levelAt(Number(level) - 1), 'numFmt') ?? ''),
    );
    return label ? `${label} ` : '';
  }
}

function indexed(nodes: Node[], name: string, key: string): Map<string | undefined, Element> {
  return new Map(outermost(nodes, name).map((element) => [attribute(element, key) ?? '', element]));
}

function setting(parent: Element | undefined, name: string): string | undefined {
  return attribute(child(parent, name), 'val');
}

function spelled(count: number, style: string): string {
  if (count < 1 || count > 4000 || !/(Letter|Roman)$/.test(style)) return String(count);
  const text = style.endsWith('Roman')
    ? roman(count)
    : String.fromCharCode(97 + ((count - 1) % 26)).repeat(Math.ceil(count / 26));
  return style.startsWith('upper') ? text.toUpperCase() : text;
}

function roman(count: number): string {
  const [letters, value] = ROMAN.find(([, worth]) => worth <= count) ?? [];
  return value ? letters + roman(count - value) : '';
}
