import { posix } from 'node:path';
import type { Content } from '../content.ts';
import { attribute, type Element, isElement, localName, outermost, tidy } from '../markup.ts';
import { type Archive, pathOf, type Relation } from '../office/archive.ts';
import { diagramText } from '../office/drawing-text.ts';
import { isOn } from '../office/properties.ts';
import { Omissions } from '../omissions.ts';
import { Bindings } from './bindings.ts';
import { type BlockContext, BlockReader } from './blocks.ts';
import { Numbering } from './numbering.ts';
import { shownMargins } from './sections.ts';
import { Styles } from './styles.ts';

const byNumber = new Intl.Collator('en', { numeric: true }).compare;

/** The text with tracked changes accepted, between its headers and its notes and footers. */
export function readDocx(archive: Archive, main: string, file: string): Content {
  return new DocxReader(archive, main).read(file);
}

class DocxReader {
  private readonly relations: Relation[];
  private readonly styles: Styles;
  private readonly numbering: Numbering;
  private readonly bindings: Bindings;
  private readonly omissions = new Omissions();
  private readonly sections: Element[] = [];
  private readonly picturePlaces: string[] = [];
  private readonly whitePlaces: string[] = [];
  /** A page's colour or a floating shape may lie behind any text. */
  private hasBackdrop = false;
  /** By kind and id, the marks of the notes that the text refers to. */
  private readonly marks = new Map<string, string>();
  private readonly usedMarks = new Set<string>();
  private hasEvenPages?: boolean;

  constructor(
    private readonly archive: Archive,
    private readonly main: string,
  ) {
    this.relations = archive.relationsOf(main);
    this.bindings = new Bindings(archive, this.relations);
    this.styles = new Styles(archive.xml(pathOf(this.relations, 'styles')));
    this.numbering = new Numbering(archive.xml(pathOf(this.relations, 'numbering')), this.styles);
  }

  read(file: string): Content {
    const body = this.partText(this.main);
    const texts = [this.margins('header'), body, this.notes('footnote'), this.notes('endnote'), this.margins('footer')];
    // A scan that was pasted into Word has no text but its pictures.
    const scans = body === '' ? this.pathsOf('image').sort(byNumber) : [];
    if (scans.length === 0) for (const place of this.picturePlaces) this.omissions.note('a picture', place);
    for (const place of this.hasBackdrop ? [] : this.whitePlaces) {
      this.omissions.note('white text on a white page', place, 'It was read, though nobody sees it');
    }
    const enclosed = [...this.pathsOf('aFChunk'), ...scans].map((path) => ({
      name: posix.basename(path),
      bytes: this.archive.bytes(path) ?? Buffer.alloc(0),
    }));
    return { text: texts.flat().filter(Boolean).join('\n\n'), enclosed, warnings: this.omissions.warningsFor(file) };
  }

  private pathsOf(type: string): string[] {
    return this.relations.filter((relation) => relation.type === type).map(({ path }) => path);
  }

  private partText(path: string, place?: string): string {
    const context = this.contextOf(path, () => place);
    const nodes = this.archive.xml(path, ({ name }) => {
      this.hasBackdrop ||= /(^|:)(background|anchor|pict)$/.test(name);
    });
    return tidy(nodes.filter(isElement).map(context.textOf).join(''));
  }

  private margins(kind: string): string[] {
    const shown = shownMargins(this.sections, kind, () => {
      this.hasEvenPages ??= isOn(
        outermost(this.archive.xmlIfSound(pathOf(this.relations, 'settings')), 'evenAndOddHeaders')[0],
      );
      return this.hasEvenPages;
    });
    const parts = this.relations.filter(({ id, type }) => type === kind && shown.has(id));
    return [...new Set(parts.map(({ path }) => this.partText(path, `a ${kind}`)))];
  }

  private notes(kind: string): string {
    const path = pathOf(this.relations, `${kind}s`);
    let place = '';
    const context = this.contextOf(path ?? '', () => place);
    const texts = outermost(this.archive.xml(path), kind).map((note) => {
      place = `${kind} ${attribute(note, 'id')}`;
      const mark = this.marks.get(place);
      return mark ? `${mark}: ${context.textOf(note).trimStart()}` : '';
    });
    return tidy(texts.join(''));
  }

  private refer(reference: Element): string {
    const [kind, id] = [localName(reference.name).replace('Reference', ''), attribute(reference, 'id')];
    // A footnote and an endnote may have the same id.
    const mark = this.marks.get(`${kind} ${id}`) ?? (this.usedMarks.has(`[^${id}]`) ? `[^${kind}-${id}]` : `[^${id}]`);
    this.marks.set(`${kind} ${id}`, mark);
    this.usedMarks.add(mark);
    return mark;
  }

  /** @param namedPlace gives nothing in the body, where a place is a paragraph. */
  private contextOf(path: string, namedPlace: () => string | undefined): BlockContext {
    let paragraphs = 0;
    let targets: Map<string | undefined, string> | undefined;
    const place = (): string => namedPlace() ?? `paragraph ${Math.max(paragraphs, 1)}`;
    const context: BlockContext = {
      styles: this.styles,
      numbering: this.numbering,
      bindings: this.bindings,
      noteWhiteText: () => this.whitePlaces.push(place()),
      textOf: (container) => BlockReader.textOf(container, context),
      omit: (what, outcome) => this.omissions.note(what, place(), outcome),
      refer: (reference) => this.refer(reference),
      beginParagraph: () => paragraphs++,
      endSection: (properties) => this.sections.push(properties),
      notePicture: () => {
        if (!/^a (header|footer)$/.test(place())) this.picturePlaces.push(place());
      },
      diagram: (relation) => {
        targets ??= new Map(this.archive.relationsOf(path).map((target) => [target.id, target.path]));
        const data = this.archive.xmlIfSound(targets.get(relation));
        return data.length > 0 ? diagramText(data) : undefined;
      },
    };
    return context;
  }
}
