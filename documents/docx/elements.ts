import { child, type Element, isElement, localName } from '../markup.ts';
import type { Reading } from './reading.ts';

/** They only hold others. */
const CONTAINERS = new Set(
  `document body hdr ftr footnote endnote ins moveTo hyperlink smartTag customXml sdtContent dir bdo ruby rubyBase
  Choice Fallback p r sdt fldSimple tc txbxContent`.split(/\s+/),
);

/** Properties, deleted text, guides to pronunciation, and marks that show nothing or only a page's number. */
export const UNSEEN = new RegExp(
  `^(${String.raw`\w+Pr \w+Range(Start|End) bookmark(Start|End) perm(Start|End) del delText delInstrText moveFrom rt
  proofErr lastRenderedPageBreak softHyphen footnoteRef endnoteRef annotationRef separator continuationSeparator
  background pgNum altChunk`.replace(/\s+/g, '|')})$`,
);

export const CHARACTERS = new Map(Object.entries({ tab: '\t', ptab: '\t', br: '\n', cr: '\n', noBreakHyphen: '-' }));

export const UNREAD = new Map(
  Object.entries({ commentReference: 'a comment', subDoc: 'a link to a subdocument', contentPart: 'handwriting' }),
);

/** The elements within one. An element that is not known gives a warning. */
export function contentsOf(element: Element, reading: Reading): Element[] {
  const name = localName(element.name);
  if (name === 'AlternateContent') {
    const version = child(element, 'Choice') ?? child(element, 'Fallback');
    return version ? [version] : [];
  }
  if (!CONTAINERS.has(name)) {
    reading.omit(`an element <${element.name.slice(0, 40)}> that is not known`, 'Only the plain text in it was read');
  }
  return element.children.filter(isElement);
}
