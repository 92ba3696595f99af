import { decompressRTF } from '@kenjiuno/decompressrtf';
import type { Content, NamedBytes } from '../content.ts';
import { readEmail } from '../email/read-email.ts';
import { LIMITS, tooDeep } from '../limits.ts';
import { type Folder, rootOf } from '../old-office/compound.ts';
import { Omissions } from '../omissions.ts';
import { charsetOf } from '../rtf/code-pages.ts';
import { htmlIn, readRtf } from '../rtf/read-rtf.ts';
import { headOf } from './head.ts';
import { Properties, withoutEndingZeros } from './properties.ts';

const EMBEDDED_OBJECT = 6;
/** The code page of Windows for the language that a mail was sent in. */
const WINDOWS_CODE_PAGES: Record<number, number> = {
  20866: 1251,
  21866: 1251,
  28591: 1252,
  28592: 1250,
  28595: 1251,
  28597: 1253,
  28599: 1254,
  28605: 1252,
  50220: 932,
  50221: 932,
  50222: 932,
  51932: 932,
  51949: 949,
};

/** An Outlook message is written out as the EML that it stands for, so that both give the same text. */
export async function readMsg({ name, bytes }: NamedBytes, encoding?: string): Promise<Content> {
  const writer = new MimeWriter(name);
  const eml = await writer.message(rootOf(bytes), encoding, 0);
  const content = await readEmail({ name, bytes: Buffer.from(eml) }, encoding);
  return { ...content, warnings: [...writer.warnings(), ...(content.warnings ?? [])] };
}

class MimeWriter {
  private readonly omissions = new Omissions();
  private readonly ofBodies: string[] = [];

  constructor(private readonly file: string) {}

  warnings(): string[] {
    return [...this.omissions.warningsFor(this.file), ...this.ofBodies];
  }

  async message(folder: Folder, charset: string | undefined, depth: number): Promise<string> {
    if (depth > LIMITS.nestedFiles) throw tooDeep(LIMITS.nestedFiles);
    const message = new Properties(folder, this.omissions, charset);
    const codePage = message.number('codePage') || message.number('internetCodePage');
    if (codePage && ![1200, 20127, 65001].includes(codePage))
      message.charset = charsetOf(WINDOWS_CODE_PAGES[codePage] ?? codePage);
    const [head, kind, attachments] = [await headOf(message), await message.text('class'), message.listed('attach')];
    const sealed = /\.SMIME/i.test(kind) && attachments.length === 1 ? attachments[0]?.bytes('data') : undefined;
    if (sealed && !/MultipartSigned/i.test(kind)) return head + part('application/pkcs7-mime', sealed);
    if (sealed) return head + sealed.toString();
    if (!/^(?:IPM\.(?:Note|Post)|REPORT|IPM$|$)/i.test(kind)) {
      this.omissions.note(
        'an Outlook item that is not a mail',
        kind.slice(0, 60),
        'Its own fields, such as times and places, were not read',
      );
    }
    const { versions, html } = await this.bodyOf(message);
    const [related, others]: [string[], string[]] = [[], []];
    for (const attachment of attachments) {
      const id = (await attachment.text('contentId')).replace(/[<>\s]/g, '');
      const isShown = id !== '' && html.includes(`cid:${id}`);
      (isShown ? related : others).push(...(await this.attachment(attachment, isShown ? id : '', depth)));
    }
    return (
      head + multipart('mixed', [multipart('related', [multipart('alternative', versions), ...related]), ...others])
    );
  }

  private async bodyOf(message: Properties): Promise<{ versions: string[]; html: string }> {
    const text = await message.text('text');
    const plain = (own: string): string => part('text/plain; charset=utf-8', Buffer.from(own.replace(/\r\n?/g, '\n')));
    const [stored, codePage] = [message.bytes('html'), message.number('internetCodePage')];
    if (stored?.length) {
      const type = codePage ? `text/html; charset=${charsetOf(codePage)}` : 'text/html';
      return {
        versions: [plain(text), part(type, codePage === 1200 ? stored : withoutEndingZeros(stored))],
        html: stored.toString('latin1'),
      };
    }
    const written = await message.text('html');
    const rtf = written ? undefined : this.rtfOf(message);
    const html = written || (rtf && htmlIn(rtf));
    if (html) return { versions: [plain(text), part('text/html; charset=utf-8', Buffer.from(html))], html };
    if (!rtf || (text && rtf.subarray(0, 200).includes('\\fromtext'))) return { versions: [plain(text)], html: '' };
    const rich = readRtf(this.file, rtf);
    this.ofBodies.push(...(rich.warnings ?? []));
    return { versions: [plain(rich.text || text)], html: '' };
  }

  private rtfOf(message: Properties): Buffer | undefined {
    const packed = message.bytes('rtf');
    if (!packed?.length) return undefined;
    if (
      packed.length >= 16 &&
      packed.readUInt32LE() + 4 <= packed.length &&
      packed.toString('latin1', 8, 12) === 'LZFu'
    )
      return Buffer.from(decompressRTF([...packed]));
    if (packed.toString('latin1', 8, 12) === 'MELA') return packed.subarray(16);
    this.omissions.note('formatted text that is damaged', 'the body', 'Only the plain version was read');
    return undefined;
  }

  private async attachment(attachment: Properties, id: string, depth: number): Promise<string[]> {
    const name =
      (await attachment.text('fileName')) ||
      (await attachment.text('shortFileName')) ||
      (await attachment.text('name'));
    const inner = attachment.folder.folders.find((folder) => /^__substg1\.0_3701000D$/i.test(folder.name));
    if (attachment.number('method') === EMBEDDED_OBJECT) {
      this.omissions.note('an embedded object, such as a picture or a workbook', name || 'the body');
      return [];
    }
    const bytes = inner
      ? Buffer.from(await this.message(inner, attachment.charset, depth + 1))
      : attachment.bytes('data');
    if (!bytes) {
      this.omissions.note('an attachment that is stored elsewhere', name || 'without a name', 'It was not fetched');
      return [];
    }
    const declared = /^(?!multipart)[\w.+-]+\/[\w.+-]+/.exec(await attachment.text('mediaType'))?.[0];
    const usual = /\.(?:png|jpe?g|gif)$/i.test(name) ? 'image/unknown' : 'application/octet-stream';
    const type = inner ? 'message/rfc822' : (declared ?? usual);
    const fileName = inner && name ? `${name.replace(/\.(?:msg|eml)$/i, '').replaceAll('/', '-')}.eml` : name;
    const encoded = Buffer.from(fileName).toString('hex').replace(/../g, '%$&');
    const headers = `Content-Disposition: attachment${encoded && `; filename*=utf-8''${encoded}`}\r\n${id && `Content-ID: <${id}>\r\n`}`;
    return [headers + part(type, bytes)];
  }
}

function part(type: string, content: Buffer): string {
  const lines = content.toString('base64').replace(/.{1,4096}/g, '$&\r\n');
  return `Content-Type: ${type}\r\nContent-Transfer-Encoding: base64\r\n\r\n${lines}`;
}

/** Its kind will do as its boundary, since every part is in Base64. */
function multipart(kind: string, parts: string[]): string {
  return `Content-Type: multipart/${kind}; boundary=${kind}\r\n\r\n${parts.map((one) => `--${kind}\r\n${one}\r\n`).join('')}--${kind}--\r\n`;
}
