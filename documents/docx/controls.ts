import { child, type Element, isElement, localName, outermost } from '../markup.ts';
import { box, resolveMarks } from '../notation.ts';
import { isOn } from '../office/properties.ts';
import type { Bindings } from './bindings.ts';

/** What a content control shows. A prompt that nobody has replaced gets brackets, so as not to pass for an answer. */
export function controlText(control: Element | undefined, text: string, bindings: Bindings): string {
  const properties = child(control, 'sdtPr');
  const checkBox = child(properties, 'checkbox');
  const shown = text.trim();
  const isLeftOut = (): boolean => shown === '' && outermost(control?.children, 'r').length > 0;
  // Its author may choose any two signs.
  if (checkBox) return /^[^☐☒☑]?$/u.test(shown) && !isLeftOut() ? box(isOn(child(checkBox, 'checked'))) : text;
  const binding = child(properties, 'text') && child(properties, 'dataBinding');
  const value = binding && bindings.valueAt(binding)?.trim();
  if (value && bare(value) !== bare(shown) && !isLeftOut()) return value;
  const isPrompt = isOn(child(properties, 'showingPlcHdr')) && shown !== '' && !/^\[.*\]$/s.test(shown);
  return isPrompt ? text.replace(shown, () => `[${shown}]`) : text;
}

/** The control that holds a paragraph, or its cell. */
export function controlAround(paragraph: Element): Element | undefined {
  const content = parentNamed(parentNamed(paragraph, 'tc') ?? paragraph, 'sdtContent');
  return content && parentNamed(content, 'sdt');
}

function bare(text: string): string {
  return resolveMarks(text).replace(/[\s^_~]/g, '');
}

function parentNamed({ parent }: Element, name: string): Element | undefined {
  return parent && isElement(parent) && localName(parent.name) === name ? parent : undefined;
}
