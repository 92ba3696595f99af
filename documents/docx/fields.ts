import { LIMITS, tooDeep } from '../limits.ts';
import { attribute, child, type Element } from '../markup.ts';
import { box, chosen, fraction, lowered, raised } from '../notation.ts';
import { root } from '../office/equations.ts';
import { childrenNamed, isOn, setting } from '../office/properties.ts';
import { signOf } from './runs.ts';

/** They show nothing, or only the number of a page. */
const SILENT =
  /^(|XE|TC|TA|RD|SET|ASK|PRIVATE|ADVANCE|ADDIN|NEXT|NEXTIF|SKIPIF|PRINT|PAGE|NUMPAGES|SECTION|SECTIONPAGES|PAGEREF|TOC)$/;
/** A result that was saved empty is empty. */
const MAY_BE_EMPTY =
  /^(IF|MERGEFIELD|DOCPROPERTY|DOCVARIABLE|FILLIN|HYPERLINK|COMMENTS|KEYWORDS|SUBJECT|TITLE|AUTHOR)$/;
const LONGEST_EQUATION = 2000;

export interface Field {
  instruction: string;
  /** The instruction has ended, and the saved result follows. */
  isSeparated: boolean;
  hasResult: boolean;
  /** The settings of a form's field. */
  form?: Element;
}

/** The fields that are open. Each is an instruction, which is not shown, and a result. Either may hold other fields. */
export class Fields {
  private readonly open: Field[] = [];

  get isInInstruction(): boolean {
    return this.open.some(({ isSeparated }) => !isSeparated);
  }

  begin(form?: Element, instruction = ''): void {
    if (this.open.length >= LIMITS.nestedElements) throw tooDeep(LIMITS.nestedElements);
    this.open.push({ instruction, isSeparated: false, hasResult: false, form });
  }

  separate(): void {
    const field = this.open.at(-1);
    if (field) field.isSeparated = true;
  }

  end(): Field | undefined {
    return this.open.pop();
  }

  /** Takes text that belongs to an instruction, and gives back text that is shown. */
  filter(text: string): string {
    const instructed = this.open.findLast(({ isSeparated }) => !isSeparated);
    if (text !== '') this.noteResult();
    if (instructed) instructed.instruction += text;
    return instructed ? '' : text;
  }

  noteResult(): void {
    for (const field of this.open.slice(this.open.findLastIndex(({ isSeparated }) => !isSeparated) + 1)) {
      field.hasResult = true;
    }
  }
}

export function typeOf({ instruction }: Field): string {
  return /^\s*(=|[a-z]{0,20})/i.exec(instruction)?.[1]?.toUpperCase() ?? '';
}

/** What a field shows beyond its saved result. Nothing when only Word could work it out. */
export function unsavedText(field: Field): string | undefined {
  const { form, hasResult, isSeparated, instruction } = field;
  const [checkBox, list] = [child(form, 'checkBox'), child(form, 'ddList')];
  if (hasResult) return '';
  if (checkBox) return box(isOn(child(checkBox, 'checked') ?? child(checkBox, 'default')));
  if (list) {
    const entry = childrenNamed(list, 'listEntry')[Number(setting(list, 'result') ?? setting(list, 'default') ?? 0)];
    return chosen([attribute(entry, 'val') ?? '']);
  }
  const type = typeOf(field);
  const rest = instruction.trim().slice(type.length).trim();
  switch (type) {
    case 'FORMTEXT':
      return isSeparated ? '' : (setting(child(form, 'textInput'), 'default') ?? '');
    case 'SYMBOL':
      return signOf(/\\f\s*(?:"([^"]*)"|(\S+))/.exec(rest)?.slice(1).join(''), Number(/^\w+/.exec(rest)?.[0]));
    case 'MACROBUTTON':
    case 'GOTOBUTTON':
      return rest.replace(/^\S+\s*/, '');
    case 'EQ':
      return rest.length > LONGEST_EQUATION ? undefined : equation(rest);
    default: {
      const isUnseen = SILENT.test(type) || (type === 'SEQ' && rest.includes('\\h'));
      return isUnseen || (isSeparated && MAY_BE_EMPTY.test(type)) ? '' : undefined;
    }
  }
}

/** Fractions, roots and scripts, such as `\f(1,4)`, from the inside out. */
function equation(code: string): string | undefined {
  const innermost = /\\(f|r|s\s?\\up|s\s?\\do)[\d ]*\(([^\\()]*)\)/i;
  const [whole, command = '', inner = ''] = innermost.exec(code) ?? [];
  if (!whole) return code.includes('\\') ? undefined : code.replaceAll('⟮', '(').replaceAll('⟯', ')');
  const [first = '', second] = inner.split(inner.includes(';') ? ';' : ',');
  let text = /up$/i.test(command) ? raised(inner) : lowered(inner);
  if (/^f/i.test(command)) text = fraction(first, second ?? '');
  if (/^r/i.test(command)) text = second === undefined ? root('', first) : root(first, second);
  // Brackets in a result must not pass for those of a command.
  return equation(code.replace(whole, () => text.replaceAll('(', '⟮').replaceAll(')', '⟯')));
}
