import { isAscii, isUtf8 } from 'node:buffer';
import { declaredCodePage, decode } from '../encoding.ts';
import { viewOf } from '../html/read-html.ts';
import type { Omissions } from '../omissions.ts';
import { bytesOf, codePageOf, declaredText, isBodyText, type Part, typeOf } from './mime.ts';

interface Piece {
  text: string;
  isHtml: boolean;
}

const PLACE = 'the body';

/** Reads the parts of an email that are shown as its text. */
export class Body {
  /** The addresses of the pictures that it shows as a logo or an icon. */
  readonly decorations = new Set<string>();

  /** @param encoding for a part that declares none. */
  constructor(
    private readonly omissions: Omissions,
    private readonly pictures: Set<string>,
    private readonly encoding: string | undefined,
  ) {}

  async textOf(root: Part): Promise<string> {
    const pieces = await this.piecesOf(root);
    const texts = pieces.map(({ text }) => text);
    const hasHtml = pieces.some(({ isHtml }) => isHtml);
    const text = (hasHtml ? texts.map((own) => own.trim()).filter(Boolean) : texts).join('\n').trim();
    if (/^-----BEGIN PGP MESSAGE-----/m.test(text))
      this.omissions.note('encrypted text', PLACE, 'Save a decrypted copy');
    if (/^begin \d{3} .+\nM.{60}$/m.test(text)) this.omissions.note('a uuencoded file', PLACE, 'It was not decoded');
    return text;
  }

  private async piecesOf(part: Part): Promise<Piece[]> {
    if (isBodyText(part)) return [await this.pieceOf(part)];
    const children: Piece[][] = [];
    for (const child of part.childNodes) children.push(await this.piecesOf(child));
    return part.contentType.multipart === 'alternative' ? this.bestOf(children) : children.flat();
  }

  /** Each is read alone, so that one part's styles and open tags do not reach into the next. */
  private async pieceOf(part: Part): Promise<Piece> {
    const text = await this.decoded(part);
    if (part.contentType.multipart && text.trim() !== '') {
      this.omissions.note('parts whose boundaries are damaged', PLACE, 'They were read as they are written');
    }
    if (typeOf(part) !== 'text/html') return { text, isHtml: false };
    const view = viewOf(text, this.omissions, { pictures: this.pictures });
    for (const address of view.decorations) this.decorations.add(address);
    return { text: view.text, isHtml: true };
  }

  /** The plain version often lacks the tables, or only points to the other. */
  private bestOf(versions: Piece[][]): Piece[] {
    const filled = versions.filter((pieces) => pieces.some(({ text }) => text.trim() !== ''));
    const best = filled.findLast((pieces) => pieces.some(({ isHtml }) => isHtml)) ?? filled.at(-1) ?? [];
    const shown = new Set(best.flatMap(({ text }) => text.match(/\d+/g) ?? []));
    const others = filled.filter((pieces) => pieces !== best).flat();
    if (others.flatMap(amountsIn).some((amount) => amount.split(/\D/).some((digits) => !shown.has(digits)))) {
      this.omissions.note('another version of its text, with other amounts', PLACE, 'Only the formatted one was read');
    }
    return best;
  }

  private async decoded(part: Part): Promise<string> {
    const [bytes, { params }] = [bytesOf(part), part.contentType.parsed];
    if (isAscii(bytes) || /^utf-?(?:16|32)/i.test(params.charset ?? '')) return declaredText(part);
    const declared = codePageOf(part) ?? (typeOf(part) === 'text/html' ? declaredCodePage(bytes) : undefined);
    if (!isUtf8(bytes) && declared && isKnownCharset(declared)) return part.getTextContent();
    const { text, guess } = await decode(bytes, declared ?? this.encoding);
    if (guess) {
      const outcome = `They were read as ${guess}. If its letters are wrong, set input.encoding`;
      this.omissions.note('bytes in no known encoding', PLACE, outcome);
    }
    // The parser still has to join flowed lines.
    part.content = new TextEncoder().encode(text).buffer;
    params.charset = 'utf-8';
    return part.getTextContent();
  }
}

function amountsIn({ text }: Piece): string[] {
  return (
    text.replace(/\b(?:https?|mailto|cid):\S+/g, '').match(/(?<![\w.,])\d[\d.,]{0,20}[.,]\d\d(?![\w]|[.,]\d)/g) ?? []
  );
}

function isKnownCharset(label: string): boolean {
  try {
    return Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}
