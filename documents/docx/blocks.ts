import { child, type Element, localName } from '../markup.ts';
import { resolveMarks } from '../notation.ts';
import { UNKNOWN_SIGN } from '../omissions.ts';
import { controlAround, controlText } from './controls.ts';
import { contentsOf, UNREAD, UNSEEN } from './elements.ts';
import { Fields } from './fields.ts';
import { type Context, InlineReader } from './inline.ts';
import type { Numbering } from './numbering.ts';
import { tableText } from './tables.ts';

const INLINE = /^(r|oMath|oMathPara|fldSimple|drawing|pict|object)$/;

export interface BlockContext extends Context {
  numbering: Numbering;
  beginParagraph(): void;
  endSection(properties: Element): void;
}

/** Reads the paragraphs and tables of a body, a header, a note, a cell or a text box. */
export class BlockReader {
  private readonly lines: string[] = [];
  /** A paragraph whose mark is deleted or hidden runs on into the next. */
  private line = { label: '', text: '', before: '', after: '' };

  private constructor(
    private readonly context: BlockContext,
    private readonly fields: Fields,
  ) {}

  static textOf(container: Element, context: BlockContext): string {
    const reader = new BlockReader(context, new Fields());
    reader.read(container);
    reader.endOpenLine();
    if (reader.fields.isInInstruction) context.omit('a field that never ends', 'The text after its start was left out');
    return reader.lines.join('');
  }

  private read(element: Element): void {
    const name = localName(element.name);
    if (name === 'sectPr') this.context.endSection(element);
    else if (name === 'p') this.paragraph(element);
    else if (name === 'tbl') this.table(element);
    else if (INLINE.test(name) || UNREAD.has(name)) this.addInline(element, []);
    else if (!UNSEEN.test(name)) for (const part of contentsOf(element, this.context)) this.read(part);
  }

  private table(table: Element): void {
    if (this.fields.isInInstruction) return;
    this.fields.noteResult();
    this.endOpenLine();
    this.lines.push(`\n${tableText(table, this.context)}\n`);
  }

  private paragraph(paragraph: Element): void {
    const { context, line } = this;
    const properties = child(paragraph, 'pPr');
    const [mark, section] = [child(properties, 'rPr'), child(properties, 'sectPr')];
    const styles = context.styles.ofParagraph(properties);
    context.beginParagraph();
    this.addInline(paragraph, styles);
    if (child(mark, 'del') || child(mark, 'moveFrom') || this.fields.isInInstruction) return;
    if (section) context.endSection(section);
    // Word counts a hidden paragraph too.
    const label = context.numbering.labelOf(properties, () =>
      context.omit('list numbers in a format that is not known', 'They were written as 1, 2, 3'),
    );
    const { isHidden } = context.styles.lookOf(mark, styles);
    if (!isHidden || line.text !== '') line.label ||= label;
    if (!isHidden) this.endLine();
  }

  private addInline(element: Element, styles: Element[]): void {
    const reader = new InlineReader(this.context, this.fields, styles);
    this.line.text += controlText(controlAround(element), reader.textOf(element), this.context.bindings);
    this.line.before += reader.boxes.before;
    this.line.after += reader.boxes.after;
  }

  private endOpenLine(): void {
    if (Object.values(this.line).some(Boolean)) this.endLine();
  }

  private endLine(): void {
    const { label, text, before, after } = this.line;
    if (UNKNOWN_SIGN.test(label + text)) this.context.omit('a sign that has no known meaning');
    this.lines.push(`${before}${label}${resolveMarks(text)}${after}\n`);
    this.line = { label: '', text: '', before: '', after: '' };
  }
}
