import { type Element, outermost, textIn } from '../markup.ts';
import { box, chosen } from '../notation.ts';

/** What a form's control shows. Nothing for another element. */
export function controlText(element: Element): string | undefined {
  const { name, attribs } = element;
  if (name === 'input') return inputText(element);
  if (name === 'select') return ` ${chosen(chosenIn(element).map(labelOf))} `;
  const isBareGauge = (name === 'meter' || name === 'progress') && attribs.value && textIn(element).trim() === '';
  return isBareGauge ? ` ${attribs.value} of ${attribs.max ?? 1} ` : undefined;
}

/** The tick of an element that stands in for a checkbox. */
export function drawnTick({ name, attribs }: Element): string {
  const state = attribs['aria-checked'];
  return name !== 'input' && (state === 'true' || state === 'false') ? `${box(state === 'true')} ` : '';
}

export function isTickBox({ name, attribs }: Element): boolean {
  return name === 'input' && /^(?:checkbox|radio)$/i.test(attribs.type ?? '');
}

function inputText(input: Element): string {
  const { attribs } = input;
  const type = attribs.type?.toLowerCase() ?? '';
  if (isTickBox(input)) return `${box('checked' in attribs)} `;
  return type === 'hidden' || type === 'password' ? '' : ` ${(type === 'image' ? attribs.alt : attribs.value) ?? ''} `;
}

function chosenIn({ attribs, children }: Element): Element[] {
  const options = outermost(children, 'option');
  const selected = options.filter((option) => 'selected' in option.attribs);
  if ('multiple' in attribs) return selected;
  // A menu shows its first option until another is chosen. A list shows none as chosen.
  if (selected.length > 0 || Number(attribs.size) > 1) return selected.slice(-1);
  return options.filter((option) => !('disabled' in option.attribs)).slice(0, 1);
}

function labelOf(option: Element): string {
  return option.attribs.label || textIn(option).replace(/\s+/g, ' ').trim();
}
