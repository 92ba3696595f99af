import { posix } from 'node:path';
import { type Content, joined, onPage } from '../content.ts';
import { LIMITS } from '../limits.ts';
import { attribute, CORRUPT, child, type Element, isElement, outermost, tidy } from '../markup.ts';
import { type Archive, pathOf, type Relation } from '../office/archive.ts';
import { diagramText } from '../office/drawing-text.ts';
import { Omissions } from '../omissions.ts';
import type { Frame } from './places.ts';
import { type Surroundings, shapesText } from './shapes.ts';

interface Part {
  root: Element | undefined;
  relations: Relation[];
}

/** A slide is a page, under the number that it has among all slides. */
export function readPptx(archive: Archive, main: string, file: string): Content {
  return new PptxReader(archive).read(main, file);
}

class PptxReader {
  private readonly omissions = new Omissions();
  private readonly templates = new Map<string | undefined, Part>();
  /** The layouts and masters whose own text has been read. */
  private readonly shown = new Set<Part>();
  private readonly pictures: { place: string; path?: string }[] = [];
  private size?: Frame;

  constructor(private readonly archive: Archive) {}

  read(main: string, file: string): Content {
    const { root, relations } = this.partAt(main);
    const { cx, cy } = child(root, 'sldSz')?.attribs ?? {};
    this.size = { left: 0, top: 0, width: Number(cx), height: Number(cy) };
    const paths = new Map(relations.map(({ id, path }) => [id, path]));
    const listed = outermost(child(root, 'sldIdLst')?.children, 'sldId');
    if (listed.length > LIMITS.pages) throw new Error(`it has more than the limit of ${LIMITS.pages} slides. Split it`);
    const slides = listed.map(({ attribs }, index) => {
      const path = paths.get(Object.entries(attribs).find(([key]) => key.endsWith(':id'))?.[1] ?? '');
      if (!path) throw new Error(CORRUPT);
      const text = this.slideText(this.partAt(path), `slide ${index + 1}`);
      return onPage(text && `[Slide ${index + 1}]\n${text}`, index + 1);
    });
    const content = joined(slides);
    // Scans that were pasted onto slides have no text but their pictures.
    const scans = new Set(content.text === '' ? this.pictures.flatMap(({ path }) => path ?? []) : []);
    for (const { place, path = '' } of this.pictures) if (!scans.has(path)) this.omissions.note('a picture', place);
    const enclosed = [...scans].map((path) => ({
      name: posix.basename(path),
      bytes: this.archive.bytes(path) ?? Buffer.alloc(0),
    }));
    return { ...content, enclosed, warnings: this.omissions.warningsFor(file) };
  }

  private slideText(slide: Part, place: string): string {
    if (isOff(slide.root, 'show')) {
      this.omissions.note('a hidden slide', place, 'It was left out');
      return '';
    }
    const layout = this.template(pathOf(slide.relations, 'slideLayout'));
    const master = this.template(pathOf(layout.relations, 'slideMaster'));
    const around = { ...this.surroundingsOf(slide, place), size: this.size, templates: [layout.root, master.root] };
    const texts = [shapesText(slide.root, around)];
    const background = outermost(child(child(slide.root, 'cSld'), 'bg')?.children, 'blip')[0];
    if (background) around.notePicture(attribute(background, 'embed'));
    if (slide.relations.some(({ type }) => type === 'comments')) around.omit('a comment');
    if (outermost(child(slide.root, 'cSld')?.children, 'control').length > 0)
      around.omit('an ActiveX control, such as a check box');
    const behind = isOff(slide.root, 'showMasterSp')
      ? []
      : isOff(layout.root, 'showMasterSp')
        ? [layout]
        : [layout, master];
    for (const template of behind.filter((part) => !this.shown.has(part))) {
      this.shown.add(template);
      // Their placeholders are prompts, and their pictures are decoration.
      const own = { ...this.surroundingsOf(template, place), size: this.size, notePicture: () => {} };
      texts.push(shapesText(template.root, { ...own, isShown: (type) => type === undefined }));
    }
    const notes = this.partAt(pathOf(slide.relations, 'notesSlide'));
    const spoken = shapesText(notes.root, {
      ...this.surroundingsOf(notes, place),
      isShown: (type = 'body') => type === 'body',
    });
    return tidy([...texts, spoken && `[Notes] ${spoken}`].join('\n\n'));
  }

  private surroundingsOf({ relations }: Part, place: string): Surroundings {
    const targetOf = (relation: string | undefined): string | undefined =>
      relations.find(({ id }) => id === relation)?.path;
    return {
      templates: [],
      isShown: (type) => type !== 'sldNum',
      omit: (what, outcome) => this.omissions.note(what, place, outcome),
      notePicture: (relation) => this.pictures.push({ place, path: targetOf(relation) }),
      diagram: (relation) => {
        const data = this.archive.xmlIfSound(targetOf(relation));
        return data.length > 0 ? diagramText(data) : undefined;
      },
    };
  }

  private template(path: string | undefined): Part {
    const part = this.templates.get(path) ?? this.partAt(path);
    this.templates.set(path, part);
    return part;
  }

  private partAt(path: string | undefined): Part {
    return { root: this.archive.xml(path).find(isElement), relations: path ? this.archive.relationsOf(path) : [] };
  }
}

function isOff(element: Element | undefined, name: string): boolean {
  return /^(?:0|false)$/.test(attribute(element, name) ?? '');
}
