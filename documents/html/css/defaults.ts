import type { Element } from '../../markup.ts';

const UNSEEN = /^(?:script|style|template|xml|datalist|noembed|noframes|rp|meta|link|base|param|col|colgroup)$/;
export const PARAGRAPH = /^(?:p|h[1-6]|title|table|blockquote|hr|pre)$/;
export const BLOCK =
  /^(?:div|section|article|aside|header|footer|main|nav|address|form|fieldset|legend|figure|figcaption|details|summary|center|caption|ul|ol|menu|dir|li|dl|dt|dd|tr|td|th|dialog|hgroup|search|xmp|listing|plaintext)$/;
const BY_TAG: [RegExp, string][] = [
  [/^li$/, 'display:list-item'],
  [/^(?:button|textarea|marquee|svg|meter|progress)$/, 'display:inline-block'],
  [/^(?:pre|xmp|listing|plaintext|textarea)$/, 'white-space:pre'],
  [/^(?:s|strike|del)$/, 'text-decoration:line-through'],
  [/^(?:small|sup|sub)$/, 'font-size:smaller'],
  [/^(?:ul|menu|dir)$/, 'list-style-type:disc'],
  [/^ol$/, 'list-style-type:decimal'],
  [/^(?:a|button)$/, 'color:initial'],
  [/^bdo$/, 'unicode-bidi:bidi-override'],
  [/^(?:input|select|textarea|button)$/, 'font-size:13px'],
];
const LIST_TYPES = new Map(
  Object.entries({ 1: 'decimal', a: 'lower-alpha', A: 'upper-alpha', i: 'lower-roman', I: 'upper-roman' }),
);
const SVG_PROPERTIES = ['display', 'visibility', 'opacity', 'font-size', 'font-family', 'text-decoration'];

/** What a browser gives an element for its tag and its attributes. Any rule of the page overrides it. */
export function defaultStyle({ name, attribs, namespace }: Element, quirksMode: boolean): string {
  const style = PARAGRAPH.test(name) || BLOCK.test(name) ? ['display:block'] : [];
  for (const [names, declared] of BY_TAG) if (names.test(name)) style.push(declared);
  const listType = /^(?:ol|ul|li)$/.test(name) && LIST_TYPES.get(attribs.type ?? '');
  if (listType) style.push(`list-style-type:${listType}`);
  if (name === 'font' && attribs.face) style.push(`font-family:${attribs.face}`);
  if (name === 'font' && attribs.size) style.push('font-size:medium');
  if (name === 'table' && quirksMode) style.push('font-size:medium;white-space:normal');
  if (name === 'font' && attribs.color) style.push(`color:${attribs.color}`);
  if (attribs.bgcolor) style.push(`background-color:${attribs.bgcolor}`);
  if (attribs.background) style.push('background-image:url()');
  if (attribs.dir) style.push(`direction:${attribs.dir}`);
  if (/^(?:img|svg|canvas|iframe|object|embed)$/.test(name)) {
    for (const side of ['width', 'height']) if (attribs[side]) style.push(`${side}:${attribs[side]}`);
  }
  if (namespace?.endsWith('/svg')) {
    for (const property of SVG_PROPERTIES) if (attribs[property]) style.push(`${property}:${attribs[property]}`);
  }
  const isClosed = (name === 'dialog' || 'popover' in attribs) && !('open' in attribs);
  if (isClosed || ('hidden' in attribs && attribs.hidden !== 'until-found')) style.push('display:none');
  return style.join(';');
}

/** Whatever the page's styles say. */
export function isNeverShown({ name }: Element): boolean {
  return UNSEEN.test(name);
}
