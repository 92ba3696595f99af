import { posix } from 'node:path';
import { crc32 } from 'node:zlib';
import { unzipSync } from 'fflate';
import { LIMITS, tooLarge } from '../limits.ts';
import { attribute, CORRUPT, type Element, type Node, outermost, parseXml } from '../markup.ts';

export interface Relation {
  id: string;
  /** Such as `worksheet` or `header`. */
  type: string;
  path: string;
}

/** The ZIP file that an Office document is. */
export class Archive {
  private unpacked = 0;

  constructor(private readonly zip: Buffer) {}

  bytes(path: string): Buffer | undefined {
    const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
      if (name.replaceAll('\\', '/').toLowerCase() !== path.toLowerCase()) return false;
      // No more is unpacked than an entry declares.
      this.unpacked += originalSize;
      return this.unpacked <= LIMITS.unpackedBytes;
    };
    let entry: Uint8Array | undefined;
    try {
      [entry] = Object.values(unzipSync(this.zip, { filter }));
    } catch {
      throw new Error(CORRUPT);
    }
    if (this.unpacked > LIMITS.unpackedBytes) throw tooLarge('unpacked, it is', LIMITS.unpackedBytes);
    if (entry && !this.listsChecksumOf(entry)) throw new Error(CORRUPT);
    return entry && Buffer.from(entry.buffer, entry.byteOffset, entry.length);
  }

  /** fflate neither checks nor tells an entry's checksum, and a damaged digit would pass unseen. */
  private listsChecksumOf(entry: Uint8Array): boolean {
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32LE(crc32(entry));
    return this.zip.lastIndexOf(checksum) >= 0;
  }

  /** Nothing when there is no path. A part that is missing or cut short is a fault. */
  xml(path: string | undefined, onElement?: (element: Element) => void): Node[] {
    if (path === undefined) return [];
    const bytes = this.bytes(path);
    const text = bytes?.toString(bytes[0] === 0xff ? 'utf16le' : 'utf8') ?? '';
    const root = /<([\w:.-]+)/.exec(text)?.[1];
    const end = text.slice(text.lastIndexOf('<'));
    if (!root || !(end.startsWith(`</${root}`) || (end.startsWith(`<${root}`) && end.includes('/>')))) {
      throw new Error(CORRUPT);
    }
    return parseXml(text, onElement);
  }

  /** For a part that the text can do without. */
  xmlIfSound(path: string | undefined): Node[] {
    try {
      return this.xml(path);
    } catch (error) {
      if (error instanceof Error && error.message === CORRUPT) return [];
      throw error;
    }
  }

  /** The parts that a part refers to; for `''`, those of the whole file. */
  relationsOf(path: string): Relation[] {
    const folder = posix.dirname(path);
    const list = posix.join(folder, '_rels', `${posix.basename(path)}.rels`);
    return outermost(this.bytes(list) && this.xml(list), 'Relationship')
      .filter((relation) => attribute(relation, 'TargetMode') !== 'External')
      .map((relation) => ({
        id: attribute(relation, 'Id') ?? '',
        type: posix.basename(attribute(relation, 'Type') ?? ''),
        path: posix.resolve('/', folder, attribute(relation, 'Target') ?? '').slice(1),
      }));
  }
}

export function pathOf(relations: Relation[], type: string): string | undefined {
  return relations.find((relation) => relation.type === type)?.path;
}
