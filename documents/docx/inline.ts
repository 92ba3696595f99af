import { attribute, child, type Element, isElement, localName, textIn } from '../markup.ts';
import { equationText } from '../office/equations.ts';
import { mayHaveBackdrop } from './backdrop.ts';
import type { Bindings } from './bindings.ts';
import { controlText } from './controls.ts';
import { type Surroundings, textsIn } from './drawings.ts';
import { CHARACTERS, contentsOf, UNREAD, UNSEEN } from './elements.ts';
import { type Fields, typeOf, unsavedText } from './fields.ts';
import { HIDDEN_TEXT } from './reading.ts';
import { charactersIn, hasUnknownSigns, marked, shiftOf, symbolText } from './runs.ts';
import type { Look, Styles } from './styles.ts';

export interface Context extends Surroundings {
  styles: Styles;
  bindings: Bindings;
  noteWhiteText(): void;
  /** The mark that stands for a footnote or an endnote. */
  refer(reference: Element): string;
}

/** Reads what one paragraph holds. */
export class InlineReader {
  /** Text boxes are kept apart, so that none splits a sentence. */
  readonly boxes = { before: '', after: '' };
  private line?: Look;
  private paragraphs = 0;

  constructor(
    private readonly context: Context,
    private readonly fields: Fields,
    private readonly paragraphStyles: Element[],
  ) {}

  /** @param look that of the run that holds the element. */
  textOf(element: Element, look?: Look): string {
    const name = localName(element.name);
    const inner = (innerLook = look): string =>
      contentsOf(element, this.context)
        .map((part) => this.textOf(part, innerLook))
        .join('');
    if (UNSEEN.test(name)) return '';
    switch (name) {
      case 'r':
        return inner(this.lookOf(element));
      case 't':
        return this.characters(element, look);
      case 'instrText':
        return this.fields.isInInstruction ? this.fields.filter(textIn(element)) : '';
      case 'sym':
      case 'symEx':
        return this.shown(symbolText(element), look);
      case 'fldChar':
        return this.fieldMark(element, look);
      case 'fldSimple':
        this.fields.begin(child(element, 'ffData'), attribute(element, 'instr'));
        this.fields.separate();
        return inner() + this.fieldEnd(look);
      case 'sdt':
        return controlText(element, inner(), this.context.bindings);
      case 'oMath':
      case 'oMathPara':
        return equationText(element, (part) => this.textOf(part));
      case 'footnoteReference':
      case 'endnoteReference':
        return look?.isHidden ? this.shown('note', look) : this.fields.filter(this.context.refer(element));
      case 'drawing':
      case 'pict':
      case 'object':
        this.drawing(element, look);
        return '';
      case 'p':
        // Some programs put paragraphs and tables inside a paragraph.
        return this.paragraphs++ === 0 ? inner() : `${inner()}\n`;
      case 'tbl':
        return this.context.textOf(element);
    }
    const [character, unread] = [CHARACTERS.get(name), UNREAD.get(name)];
    if (unread) this.context.omit(unread);
    return unread ? '' : character ? this.shown(character, look) : inner();
  }

  private lookOf(run: Element): Look {
    // A run of an equation has two sets of properties, and Word's are the last.
    const properties = run.children.filter(isElement).findLast(({ name }) => localName(name) === 'rPr');
    return this.context.styles.lookOf(properties, this.paragraphStyles);
  }

  private characters(element: Element, look: Look | undefined): string {
    const text = textIn(element);
    if (look?.isWhite && !look.isHidden && /[\p{L}\d]/u.test(text) && !mayHaveBackdrop(element)) {
      this.context.noteWhiteText();
    }
    if (hasUnknownSigns(look?.fonts.ascii) && /[!-ÿ]/.test(text)) {
      this.context.omit('text in a font of signs that is not known', 'It was read as letters');
    }
    return this.shown(look ? charactersIn(look.fonts, text) : text, look);
  }

  private shown(text: string, look: Look | undefined): string {
    if (!look || this.fields.isInInstruction) return this.fields.filter(text);
    const isBlank = text.trim() === '';
    if (look.isHidden) {
      if (!isBlank) this.context.omit(...HIDDEN_TEXT);
      this.fields.noteResult();
      return '';
    }
    const shift = shiftOf(look, this.line ?? look);
    if (!isBlank && (shift === 0 || !this.line)) this.line = look;
    return this.fields.filter(marked(text, shift, look.isStruck));
  }

  private fieldMark(mark: Element, look: Look | undefined): string {
    const type = attribute(mark, 'fldCharType');
    if (type === 'begin') this.fields.begin(child(mark, 'ffData'));
    if (type === 'separate') this.fields.separate();
    return type === 'end' ? this.fieldEnd(look) : '';
  }

  private fieldEnd(look: Look | undefined): string {
    const field = this.fields.end();
    if (!field) return '';
    const text = unsavedText(field);
    if (text === undefined && !look?.isHidden && !this.fields.isInInstruction) {
      this.context.omit(`a field ${typeOf(field)} without a saved result`, 'It was left out');
    }
    return this.shown(text ?? '', look);
  }

  private drawing(element: Element, look: Look | undefined): void {
    this.fields.noteResult();
    if (this.fields.isInInstruction) return;
    if (look?.isHidden) {
      this.context.omit('a hidden drawing', 'It was left out');
      return;
    }
    const texts = textsIn(element, this.context).map((text) => `\n${text}\n`);
    this.boxes[this.line ? 'after' : 'before'] += texts.join('');
  }
}
