import { attribute, type Element, isElement, localName, type Node, outermost, textIn } from '../markup.ts';
import { type Archive, pathOf, type Relation } from '../office/archive.ts';

/** Word's id for the file's own properties, such as its title. */
const CORE_PROPERTIES = '{6C3C8BC8-F283-45AE-878A-BAB7291924A1}';

/** The data that content controls are bound to. Word shows it in place of their saved text, which may be stale. */
export class Bindings {
  private paths?: Map<string | undefined, string | undefined>;
  private readonly stores = new Map<string, Node[]>();
  private readonly named = new Map<Node[], Map<string, Element[]>>();

  constructor(
    private readonly archive: Archive,
    private readonly relations: Relation[],
  ) {}

  /** Follows a path such as `/a:order[1]/a:total[1]`, and gives nothing for any other kind. */
  valueAt(binding: Element): string | undefined {
    let nodes = this.store(attribute(binding, 'storeItemID')?.toUpperCase());
    for (const step of (attribute(binding, 'xpath') ?? '').split('/').slice(1)) {
      const [, name = '', place = 1] = /^([\w:.-]+)(?:\[(\d+)\])?$/.exec(step) ?? [];
      nodes = this.byName(nodes).get(localName(name))?.[Number(place) - 1]?.children ?? [];
    }
    return nodes.some(isElement) ? undefined : nodes.map(textIn).join('');
  }

  private store(id: string | undefined): Node[] {
    this.paths ??= new Map([
      [CORE_PROPERTIES, pathOf(this.archive.relationsOf(''), 'core-properties')],
      ...this.relations.filter(({ type }) => type === 'customXml').map(({ path }) => [this.idOf(path), path] as const),
    ]);
    const path = id && this.paths.get(id);
    if (path && !this.stores.has(path)) this.stores.set(path, this.archive.xmlIfSound(path));
    return this.stores.get(path ?? '') ?? [];
  }

  private idOf(path: string): string | undefined {
    const properties = this.archive.xmlIfSound(pathOf(this.archive.relationsOf(path), 'customXmlProps'));
    return attribute(outermost(properties, 'datastoreItem')[0], 'itemID')?.toUpperCase();
  }

  private byName(nodes: Node[]): Map<string, Element[]> {
    const known = this.named.get(nodes);
    if (known) return known;
    const groups = new Map<string, Element[]>();
    for (const element of nodes.filter(isElement)) {
      const group = groups.get(localName(element.name)) ?? [];
      groups.set(localName(element.name), group);
      group.push(element);
    }
    this.named.set(nodes, groups);
    return groups;
  }
}
