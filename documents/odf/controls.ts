import { attribute, type Element, localName, outermost, textIn } from '../markup.ts';
import { box, chosen } from '../notation.ts';

/** What a control of a form shows. Nothing when its kind is not known. */
export function controlText(control: Element | undefined): string | undefined {
  const value = (name: string): string | undefined => attribute(control, name);
  const label = value('label') ?? '';
  switch (localName(control?.name ?? '')) {
    case 'checkbox':
      return `${box(value('current-state') === 'checked')} ${label}`.trim();
    case 'radio':
      return `${box(value('current-selected') === 'true')} ${label}`.trim();
    case 'listbox': {
      const options = outermost(control?.children, 'option').filter(
        (option) => attribute(option, 'current-selected') === 'true',
      );
      return chosen(options.map((option) => attribute(option, 'label') ?? textIn(option)));
    }
    case 'text':
    case 'textarea':
    case 'formatted-text':
    case 'combobox':
    case 'number':
    case 'date':
    case 'time':
      return value('current-value') ?? value('value') ?? outermost(control?.children, 'p').map(textIn).join('\n');
    case 'fixed-text':
    case 'frame':
    case 'button':
      return label;
    default:
      return undefined;
  }
}

/** A check box or a list that came from one of Word's forms. */
export function fieldmarkText(mark: Element): string {
  const parameters = outermost(mark.children, 'param');
  const values = (name: string): string[] =>
    parameters.filter((one) => attribute(one, 'name') === name).map((one) => attribute(one, 'value') ?? '');
  const type = attribute(mark, 'type') ?? '';
  if (type.endsWith('FORMCHECKBOX')) return box(values('Checkbox_Checked')[0] === 'true');
  return type.endsWith('FORMDROPDOWN')
    ? (values('Dropdown_ListEntry')[Number(values('Dropdown_Selected')[0] ?? 0)] ?? '')
    : '';
}
