import { attribute, child, type Element } from '../markup.ts';
import { childrenNamed, isOn } from '../office/properties.ts';

/**
 * The ids of the relations to the headers or footers that pages show. Word keeps those that were turned off, and a section
 * that names none has those of the section before.
 */
export function shownMargins(sections: Element[], kind: string, hasEvenPages: () => boolean): Set<string | undefined> {
  const current = new Map<string, string | undefined>();
  const shown = new Set<string | undefined>();
  for (const section of sections) {
    for (const reference of childrenNamed(section, `${kind}Reference`)) {
      current.set(attribute(reference, 'type') ?? 'default', attribute(reference, 'id'));
    }
    shown.add(current.get('default'));
    if (isOn(child(section, 'titlePg'))) shown.add(current.get('first'));
    if (current.has('even') && hasEvenPages()) shown.add(current.get('even'));
  }
  return shown;
}
