import { child, type Element, isElement, localName } from '../markup.ts';
import { box } from '../notation.ts';
import { isOn } from '../office/properties.ts';

/** What a content control shows. A prompt that nobody has replaced gets brackets, so as not to pass for an answer. */
export function controlText(control: Element | undefined, text: string): string {
  const properties = child(control, 'sdtPr');
  const checkBox = child(properties, 'checkbox');
  const shown = text.trim();
  // Its author may choose any two signs.
  if (checkBox) return /^[^☐☒☑]?$/u.test(shown) ? box(isOn(child(checkBox, 'checked'))) : text;
  const isPrompt = isOn(child(properties, 'showingPlcHdr')) && shown !== '' && !/^\[.*\]$/s.test(shown);
  return isPrompt ? text.replace(shown, () => `[${shown}]`) : text;
}

/** The control that holds a paragraph, or its cell. */
export function controlAround(paragraph: Element): Element | undefined {
  const content = parentNamed(parentNamed(paragraph, 'tc') ?? paragraph, 'sdtContent');
  return content && parentNamed(content, 'sdt');
}

function parentNamed({ parent }: Element, name: string): Element | undefined {
  return parent && isElement(parent) && localName(parent.name) === name ? parent : undefined;
}
