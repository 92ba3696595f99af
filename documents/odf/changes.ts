import { attribute, child, type Element, localName, outermost } from '../markup.ts';

/** Tracked changes. LibreOffice keeps deleted text in their list, but Word leaves it in its place between two marks. */
export class Changes {
  private readonly deletions = new Set<string | undefined>();
  private readonly open = new Set<string | undefined>();

  get isDeleting(): boolean {
    return this.open.size > 0;
  }

  /** Takes note of an element. Gives whether it is about changes, and so shows nothing. */
  pass(element: Element): boolean {
    const name = localName(element.name);
    if (name === 'tracked-changes') {
      for (const region of outermost(element.children, 'changed-region')) {
        if (child(region, 'deletion')) this.deletions.add(attribute(region, 'id'));
      }
    } else if (name === 'change-start') {
      if (this.deletions.has(attribute(element, 'change-id'))) this.open.add(attribute(element, 'change-id'));
    } else if (name === 'change-end') this.open.delete(attribute(element, 'change-id'));
    else return false;
    return true;
  }
}
