import { decode } from '../encoding.ts';
import { type Folder, streamOf } from '../old-office/compound.ts';
import type { Omissions } from '../omissions.ts';

/** The numbers that Outlook gives its properties. */
const IDS = {
  class: 0x001a,
  subject: 0x0037,
  sent: 0x0039,
  authorName: 0x0042,
  authorAddress: 0x0065,
  headers: 0x007d,
  recipientType: 0x0c15,
  senderName: 0x0c1a,
  senderAddress: 0x0c1f,
  delivered: 0x0e06,
  text: 0x1000,
  rtf: 0x1009,
  html: 0x1013,
  name: 0x3001,
  address: 0x3003,
  data: 0x3701,
  shortFileName: 0x3704,
  method: 0x3705,
  fileName: 0x3707,
  mediaType: 0x370e,
  contentId: 0x3712,
  smtpAddress: 0x39fe,
  internetCodePage: 0x3fde,
  codePage: 0x3ffd,
  senderSmtpAddress: 0x5d01,
  authorSmtpAddress: 0x5d02,
};
const MILLISECONDS_FROM_1601_TO_1970 = 11_644_473_600_000;

type Name = keyof typeof IDS;

/** Those of a message, a recipient or an attachment. */
export class Properties {
  private readonly fixed = new Map<number, Buffer>();

  /** @param charset of the strings that are not Unicode. */
  constructor(
    readonly folder: Folder,
    private readonly omissions: Omissions,
    public charset: string | undefined,
  ) {
    const table = streamOf(folder, '__properties_version1.0') ?? Buffer.alloc(0);
    // Its head has one of three lengths, and every entry has 16 bytes.
    for (let at = table.length - 16; at >= 8; at -= 16) {
      if (table.readUInt16LE(at) !== 0 && !this.fixed.has(table.readUInt16LE(at + 2)))
        this.fixed.set(table.readUInt16LE(at + 2), table.subarray(at + 8, at + 16));
    }
  }

  number(name: Name): number | undefined {
    return this.fixed.get(IDS[name])?.readUInt32LE();
  }

  time(name: Name): Date | undefined {
    const ticks = this.fixed.get(IDS[name])?.readBigUInt64LE();
    return ticks ? new Date(Number(ticks / 10_000n) - MILLISECONDS_FROM_1601_TO_1970) : undefined;
  }

  bytes(name: Name, type = '0102'): Buffer | undefined {
    return streamOf(this.folder, `__substg1.0_${IDS[name].toString(16).padStart(4, '0')}${type}`);
  }

  async text(name: Name): Promise<string> {
    const narrow = this.bytes(name, '001e');
    const { text, guess } = narrow
      ? await decode(withoutEndingZeros(narrow), this.charset)
      : { text: this.bytes(name, '001f')?.toString('utf16le') ?? '' };
    if (guess)
      this.omissions.note(
        'bytes in no known encoding',
        `its ${name}`,
        `They were read as ${guess}. If its letters are wrong, set input.encoding`,
      );
    return text.replaceAll('\0', '');
  }

  /** Its recipients or its attachments, in order. */
  listed(kind: 'recip' | 'attach'): Properties[] {
    return this.folder.folders
      .filter(({ name }) => name.startsWith(`__${kind}_version1.0`))
      .sort((one, other) => (one.name < other.name ? -1 : 1))
      .map((folder) => new Properties(folder, this.omissions, this.charset));
  }
}

export function withoutEndingZeros(bytes: Buffer): Buffer {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}
