import { attribute, child, type Element, isElement, localName, type Node, textIn } from '../markup.ts';
import { box } from '../notation.ts';
import { fieldmarkText } from './controls.ts';
import { drawingTexts, isDrawing } from './drawings.ts';
import type { Reading } from './reading.ts';
import { countOf, inLook, type Look } from './styles.ts';

const MOST_SPACES = 200;
const any = (names: string): RegExp => new RegExp(`^(?:${names.trim().replace(/\s+/g, '|')})$`);

/** Marks that show nothing, guides to pronunciation, and the number that the list gives anyway. */
export const UNSEEN =
  any(String.raw`bookmark(-start|-end)? [\w-]+-mark(-start|-end)?(?<!bibliography-mark) soft-page-break change
  annotation-end fieldmark-(end|separator) ruby-text number list-item event-listeners script`);
/** They show the text within them. Nearly all are fields. */
const PLAIN =
  any(String.raw`span a meta meta-field ruby ruby-base date time page-[\w-]+ [\w-]+-count [\w-]+-ref sequence
  (sender|author|variable|user|database|creation|modification|print|editing)-[\w-]+ chapter file-name template-name sheet-name
  title subject keywords description creator initial-creator printed-by expression text-input conditional-text drop-down
  bibliography-mark table-formula execute-macro dde-connection measure content-control`);

/** Reads what one paragraph holds. */
export class InlineReader {
  /** Text boxes are kept apart, so that none splits a sentence. */
  readonly boxes: string[] = [];

  constructor(private readonly reader: Reading) {}

  textOf(nodes: Node[], look: Look): string {
    return nodes
      .map((node) =>
        isElement(node) ? this.element(node, look) : this.shown(textIn(node).replace(/[ \t\r\n]+/g, ' '), look),
      )
      .join('');
  }

  private shown(text: string, look: Look): string {
    const { around, changes } = this.reader;
    if (changes.isDeleting) return '';
    if (look.isHidden && text.trim()) around.omit('hidden text', 'It was left out');
    if (look.isHidden) return '';
    if (look.isWhite && !look.hasBackdrop && /[\p{L}\d]/u.test(text)) around.noteWhiteText?.();
    return inLook(text.replaceAll('\u00ad', ''), look);
  }

  private element(element: Element, look: Look): string {
    const { around, changes, styles } = this.reader;
    const name = localName(element.name);
    const inner = (): string =>
      this.textOf(
        element.children,
        name === 'span' || name === 'a'
          ? { ...look, ...styles.lookOf('text', attribute(element, 'style-name')) }
          : look,
      );
    if (changes.pass(element) || UNSEEN.test(name)) return '';
    if (changes.isDeleting && !PLAIN.test(name)) return '';
    if (isDrawing(element)) {
      if (look.isHidden) return this.shown('drawing', look);
      const { inline = '', boxes = [] } = drawingTexts(element, this.reader);
      this.boxes.push(...boxes.filter(Boolean));
      return inline;
    }
    switch (name) {
      case 's':
        return this.shown(' '.repeat(Math.min(countOf(element, 'c'), MOST_SPACES)), look);
      case 'tab':
        return this.shown('\t', look);
      case 'line-break':
        return this.shown('\n', look);
      case 'note':
        return look.isHidden ? this.shown('note', look) : this.reader.refer(child(element, 'note-body'));
      case 'annotation':
        around.omit(around.comment);
        return '';
      case 'hidden-paragraph':
        return '';
      case 'hidden-text':
        return attribute(element, 'is-hidden') === 'true'
          ? this.shown(attribute(element, 'string-value') ?? '', { isHidden: true })
          : inner();
      case 'fieldmark':
      case 'fieldmark-start':
        return this.shown(fieldmarkText(element), { isHidden: look.isHidden });
    }
    if (name === 'content-control' && attribute(element, 'checkbox') === 'true')
      return this.shown(box(attribute(element, 'checked') === 'true'), { isHidden: look.isHidden });
    // A prompt that nobody has replaced must not pass for an answer.
    if (name === 'placeholder' || attribute(element, 'showing-place-holder') === 'true')
      return inner().replace(/^[<[]?(.+?)[>\]]?$/s, '[$1]');
    if (attribute(element, 'display') === 'none') return '';
    if (!PLAIN.test(name))
      around.omit(`an element <${element.name.slice(0, 40)}> that is not known`, 'Only the plain text in it was read');
    return inner();
  }
}
