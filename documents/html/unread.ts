import { type Element, isElement, outermost, textIn } from '../markup.ts';
import { type Omissions, SMALLEST_PICTURE } from '../omissions.ts';
import { blendsIn } from './css/colours.ts';
import { BLOCK, PARAGRAPH } from './css/defaults.ts';
import { hasUnseenText } from './css/sight.ts';
import type { Style } from './css/style.ts';

export const SMALLEST_PICTURE_PIXELS = SMALLEST_PICTURE * (96 / 2.54) ** 2;
export const DECORATION = /logo|icon|spacer|pixel|avatar|emoji|badge|bullet|arrow|divider|tracking|beacon/i;

const SAVE = 'Save the page as a PDF to have what it shows';
const INLINE =
  /^(?:html|head|body|a|abbr|acronym|area|b|bd[io]|big|blink|br|button|cite|code|data|del|dfn|em|font|i|input|ins|kbd|label|map|mark|marquee|math|meter|nobr|noscript|optgroup|option|output|picture|progress|q|r[bt]c?|ruby|s|samp|select|slot|small|source|span|strike|strong|su[bp]|t(?:body|head|foot)|textarea|time|track|tt|u|var|wbr|frameset|basefont)$/;
const EMBEDDED: Record<string, string> = {
  iframe: 'a frame',
  frame: 'a frame',
  object: 'an embedded object',
  embed: 'an embedded object',
  applet: 'an embedded object',
  canvas: 'a canvas',
  video: 'a recording',
  audio: 'a recording',
};
const FONTS_ONLY = /fonts\.(?:googleapis|bunny)\.|use\.typekit\.|\/fonts?(?:\.css|\/)/i;
const COUNTS_VISITS = /google-analytics|googletagmanager|\bgtag\b|plausible\.io|matomo|piwik|cloudflareinsights/i;
const WRITES_TO_PAGE =
  /\b(?:document\s*[.[]|location\b|eval\b|jQuery|React|Vue|customElements)|\$\(|inner(?:HTML|Text)|textContent|\.(?:value|hidden|style|classList)\b/;

/** Notes what a page shows or may show, and that is not in its text. */
export class Unread {
  /** The addresses of the pictures that the page shows as a logo or an icon. */
  readonly decorations = new Set<string>();

  /** @param enclosed the addresses of pictures that come with the page, and are dealt with there. */
  constructor(
    private readonly omissions: Omissions,
    private readonly placeOf: (element: Element) => string,
    private readonly enclosed: Set<string>,
  ) {}

  note(what: string, element: Element, outcome?: string): void {
    this.omissions.note(what, this.placeOf(element), outcome);
  }

  checkOutsideSheet(address: string, element: Element): void {
    if (FONTS_ONLY.test(address)) return;
    this.note('an outside style sheet', element, `It was not fetched, so text that it hides was read. ${SAVE}`);
  }

  checkScript(script: Element): void {
    const { type = '', src } = script.attribs;
    const code = src ?? textIn(script);
    const mayWrite = /^(?:module|)$|script|babel/i.test(type) && (src !== undefined || WRITES_TO_PAGE.test(code));
    if (mayWrite && !COUNTS_VISITS.test(code)) this.note('a script', script, `It was not run. ${SAVE}`);
  }

  checkShown(element: Element, style: Style): void {
    const { name } = element;
    if (
      /override/.test(style.get('unicode-bidi')) &&
      style.get('direction') === 'rtl' &&
      /[\da-z]/i.test(textIn(element))
    ) {
      this.note('text that is shown backwards', element, 'It was read in the order in which it is written');
    }
    if (
      blendsIn(style) &&
      !hasUnseenText(style) &&
      element.children.some((node) => node.type === 'text' && /[\p{L}\d]{2}/u.test(node.data))
    ) {
      this.note('text in the colour of its background', element, 'It was read, though it may not be seen');
    }
    if (name === 'img' || name === 'svg') this.checkPicture(element, style);
    else if (Object.hasOwn(EMBEDDED, name)) {
      if (!(style.length('width') <= 2 || style.length('height') <= 2)) this.note(EMBEDDED[name] ?? name, element);
    } else if (isUnknown(element) && textIn(element).trim() === '' && !element.children.some(isElement)) {
      // One with content is shown as that content. An empty one may be filled by what defines it.
      this.note(`an unknown element <${name.slice(0, 40)}>`, element);
    }
  }

  private checkPicture(element: Element, style: Style): void {
    const { alt, src = '', class: classes, id, role } = element.attribs;
    const [width = 0, height = 0] = ['width', 'height'].map(
      (side) => style.length(side) || style.length(`max-${side}`) || style.length(side),
    );
    // With one side known, a picture is taken to be three times as wide as it is high.
    const area = width * height >= 0 ? width * height : width ** 2 / 3 || height ** 2 * 3;
    const label = `${alt} ${classes} ${id} ${src.startsWith('data:') ? '' : src.split('/').slice(-2)}`;
    const isDecoration =
      area < SMALLEST_PICTURE_PIXELS || height <= 30 || DECORATION.test(label) || isInMargin(element);
    if (isDecoration) this.decorations.add(src);
    if (isDecoration || this.enclosed.has(src) || (alt?.trim() && !/^(?:image|picture|.*\.\w{3,4})$/i.test(alt)))
      return;
    if (element.name === 'svg') {
      const isRead = outermost(element.children, 'text', 'title', 'foreignObject').length > 0;
      if (outermost(element.children, 'image').length === 0 && (isRead || Number.isNaN(area))) return;
    }
    // An empty description says that it is an ornament, but editors also leave one on a pasted table.
    const saysOrnament = alt === '' || role === 'presentation';
    if (!saysOrnament || width * height > 4 * SMALLEST_PICTURE_PIXELS)
      this.note('a picture without a description', element);
  }
}

function isUnknown({ name, namespace }: Element): boolean {
  // Word's own tags, and those of XBRL, carry nothing beside their text.
  if (!namespace?.endsWith('/xhtml') || /^(?:o|v|w|x|st\d|ix|xbrl\w*|link):/.test(name)) return false;
  return !INLINE.test(name) && !BLOCK.test(name) && !PARAGRAPH.test(name);
}

function isInMargin({ parent }: Element): boolean {
  return Boolean(
    parent && isElement(parent) && (/^(?:header|footer|nav|button)$/.test(parent.name) || isInMargin(parent)),
  );
}
