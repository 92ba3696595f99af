import { attribute, type Element, isElement, localName, type Node, outermost, tidy } from '../markup.ts';
import { resolveMarks } from '../notation.ts';
import { Changes } from './changes.ts';
import { drawingTexts, isDrawing } from './drawings.ts';
import { InlineReader, UNSEEN } from './inline.ts';
import { List } from './lists.ts';
import type { Reading, Surroundings } from './reading.ts';
import { Repeats } from './repeats.ts';
import type { Look, Styles } from './styles.ts';
import { tableText } from './tables.ts';

const CONTAINERS =
  /^(?:section|index-body|index-title|table-of-content|[\w-]+-index|bibliography|numbered-paragraph|region-\w+)$/;
const DECLARATIONS =
  /-(?:decls|source|configuration|settings|auto-mark-file)$|^(?:named-expressions|label-ranges|detective)$/;

interface Nesting {
  list: List;
  style: string | undefined;
  depth: number;
}

/** Reads the paragraphs, lists and tables of a body, a header, a note, a cell or a text box. */
export class TextReader implements Reading {
  readonly changes = new Changes();
  readonly repeats = new Repeats();
  readonly controls: Reading['controls'] = new Map();
  readonly notes: string[] = [];
  private readonly outline = new List();
  /** By their id, and the last of each style. */
  private readonly lists = new Map<string, List>();

  constructor(
    readonly styles: Styles,
    readonly around: Surroundings,
  ) {}

  textOf(nodes: Node[] | undefined, look: Look = {}): string {
    return (nodes ?? [])
      .filter(isElement)
      .map((element) => this.block(element, look))
      .join('');
  }

  boxText(nodes: Node[] | undefined): string {
    return tidy(this.textOf(nodes, { hasBackdrop: true }));
  }

  refer(body: Element | undefined): string {
    const number = this.notes.push('');
    this.notes[number - 1] = `[^${number}]: ${tidy(this.textOf(body?.children))}`;
    return `[^${number}]`;
  }

  addControls(parent: Element): void {
    for (const element of parent.children.filter(isElement)) {
      if (localName(element.name) === 'form') this.addControls(element);
      else this.controls.set(attribute(element, 'id'), element);
    }
  }

  private block(element: Element, look: Look): string {
    const name = localName(element.name);
    if (this.changes.pass(element) || UNSEEN.test(name) || DECLARATIONS.test(name)) return '';
    if (name === 'p' || name === 'h')
      return this.paragraph(element, look, name === 'h' ? this.headingLabel(element) : '');
    if (name === 'list') return this.list(element, look);
    if (isDrawing(element)) {
      const { inline = '', boxes = [] } = drawingTexts(element, this);
      return [resolveMarks(inline).trim(), ...boxes].map((text) => text && `\n${text}\n\n`).join('');
    }
    if (name === 'table') {
      this.around.begin?.('table', attribute(element, 'style-name'));
      return tableText(element, this, { ...look, ...this.styles.lookOf('table', attribute(element, 'style-name')) });
    }
    if (name === 'forms') this.addControls(element);
    else if (name === 'annotation') this.around.omit(this.around.comment);
    else {
      if (!CONTAINERS.test(name))
        this.around.omit(
          `an element <${element.name.slice(0, 40)}> that is not known`,
          'Only the paragraphs in it were read',
        );
      return this.textOf(element.children, {
        ...look,
        ...this.styles.lookOf('section', attribute(element, 'style-name')),
        ...(this.isHidden(element) && { isHidden: true }),
      });
    }
    return '';
  }

  private isHidden(section: Element): boolean {
    const [display, isHidden] = [attribute(section, 'display'), attribute(section, 'is-hidden')];
    if (display === 'condition' && !isHidden) this.around.omit('a section that a condition may hide', 'It was read');
    return display === 'none' || isHidden === 'true';
  }

  private paragraph(paragraph: Element, outer: Look, label: string): string {
    const style = attribute(paragraph, 'style-name');
    this.around.begin?.('paragraph', style);
    const look = { ...outer, ...this.styles.lookOf('paragraph', style) };
    look.isHidden ||=
      outer.isHidden ||
      outermost(paragraph.children, 'hidden-paragraph').some((field) => attribute(field, 'is-hidden') === 'true');
    const inline = new InlineReader(this);
    const text = resolveMarks(inline.textOf(paragraph.children, look));
    const boxes = inline.boxes.map((box) => `\n${box}\n\n`).join('');
    if (text === '' && (look.isHidden || this.changes.isDeleting)) return boxes;
    return `${label}${text}\n${boxes}`;
  }

  private headingLabel(heading: Element): string {
    const outline = this.styles.named('outline-style', '');
    const isUnlisted = this.styles.value('paragraph', attribute(heading, 'style-name'), 'list-style-name') === '';
    if (!outline || isUnlisted || attribute(heading, 'is-list-header') === 'true') return '';
    const start =
      attribute(heading, 'restart-numbering') === 'true' ? (attribute(heading, 'start-value') ?? '1') : undefined;
    return this.label(
      this.outline,
      outline,
      Math.max(0, Math.trunc(Number(attribute(heading, 'outline-level'))) - 1 || 0),
      start,
    ).replace(/^ *- $/, '');
  }

  private list(element: Element, look: Look, outer?: Nesting): string {
    const first = attribute(outermost(element.children, 'p', 'h')[0], 'style-name');
    const style =
      attribute(element, 'style-name') ?? outer?.style ?? this.styles.value('paragraph', first, 'list-style-name');
    const continued =
      attribute(element, 'continue-list') ??
      (attribute(element, 'continue-numbering') === 'true' ? `style ${style}` : '');
    const nesting = {
      list: outer?.list ?? this.lists.get(continued) ?? new List(),
      style,
      depth: outer ? outer.depth + 1 : 0,
    };
    if (!outer) this.lists.set(`style ${style}`, nesting.list).set(attribute(element, 'id') ?? 'no id', nesting.list);
    const texts = outermost(element.children, 'list-item', 'list-header').flatMap((item) => {
      const parts = item.children.filter(isElement).filter(({ name }) => !UNSEEN.test(localName(name)));
      return parts.map((part, index) => {
        if (localName(part.name) === 'list') return this.list(part, look, nesting);
        if (!/^[ph]$/.test(localName(part.name))) return this.block(part, look);
        if (index > 0 || localName(item.name) === 'list-header') return this.paragraph(part, look, '');
        const own =
          this.styles.named('list-style', attribute(item, 'style-override') ?? style) ??
          (localName(part.name) === 'h' ? this.styles.named('outline-style', '') : undefined);
        return this.paragraph(part, look, this.label(nesting.list, own, nesting.depth, attribute(item, 'start-value')));
      });
    });
    return texts.join('');
  }

  private label(list: List, style: Element | undefined, depth: number, start: string | undefined): string {
    return list.next(style, depth, start, () =>
      this.around.omit('list numbers in a format that is not known', 'They were written as 1, 2, 3'),
    );
  }
}
