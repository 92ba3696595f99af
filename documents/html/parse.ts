import { parse } from 'parse5';
import { adapter } from 'parse5-htmlparser2-tree-adapter';
import { LIMITS, tooDeep } from '../limits.ts';
import type { Element, Node } from '../markup.ts';

export interface Page {
  nodes: Node[];
  quirksMode: boolean;
  /** Such as `line 12`. */
  placeOf(element: Element): string;
}

/** As a browser does, which matters where tags are left open. */
export function parseHtml(html: string): Page {
  let depth = 0;
  const lines = new Map<Node, number>();
  const treeAdapter: typeof adapter = {
    ...adapter,
    onItemPush() {
      if (++depth > LIMITS.nestedElements) throw tooDeep(LIMITS.nestedElements);
    },
    onItemPop: () => depth--,
    // Whole locations would take more memory than the tree.
    setNodeSourceCodeLocation(node, location) {
      if (location && 'attribs' in node) lines.set(node, location.startLine);
    },
  };
  // XHTML closes these in a way that would make the rest of the page their content.
  const closed = html.replace(/<(script|title|style|textarea|iframe)\b[^<>]*\/>/gi, (tag, name) => `${tag}</${name}>`);
  const root = parse(closed, { treeAdapter, scriptingEnabled: false, sourceCodeLocationInfo: true });
  return {
    nodes: root.children,
    quirksMode: adapter.getDocumentMode(root) === 'quirks',
    placeOf: (element) => `line ${lines.get(element) ?? 1}`,
  };
}
