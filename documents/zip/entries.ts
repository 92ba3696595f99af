import { crc32, inflateRawSync } from 'node:zlib';

/** A member as a ZIP file's directory lists it. fflate tells neither a name's bytes nor that a member is encrypted. */
export interface ZipEntry {
  name: Buffer;
  /** Unpacked, as it declares. */
  size: number;
  isEncrypted: boolean;
  isLink: boolean;
  isSupported: boolean;
  /** Nothing when it is damaged. */
  unpack(): Buffer | undefined;
}

const [STORED, DEFLATED] = [0, 8];
const [LARGE_SIZES, UNICODE_NAME] = [0x0001, 0x7075];
const SEE_LARGE_SIZES = 0xffffffff;
const ENTRY = 0x02014b50;

/** Throws a RangeError where the directory is damaged. */
export function* entriesOf(zip: Buffer): Iterable<ZipEntry> {
  const end = zip.lastIndexOf('PK\x05\x06', undefined, 'latin1');
  const isLarge = end >= 20 && zip.toString('latin1', end - 20, end - 16) === 'PK\x06\x07';
  const largeEnd = isLarge ? Number(zip.readBigUInt64LE(end - 12)) : 0;
  let at = isLarge ? Number(zip.readBigUInt64LE(largeEnd + 48)) : zip.readUInt32LE(end + 16);
  const count = isLarge ? Number(zip.readBigUInt64LE(largeEnd + 32)) : zip.readUInt16LE(end + 10);
  for (let index = 0; index < count || zip.readUInt32LE(at) === ENTRY; index++) {
    if (zip.readUInt32LE(at) !== ENTRY) throw new RangeError('no entry');
    yield entryIn(zip, zip.subarray(at));
    at += 46 + zip.readUInt16LE(at + 28) + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32);
  }
}

function entryIn(zip: Buffer, header: Buffer): ZipEntry {
  const nameEnd = 46 + header.readUInt16LE(28);
  const name = header.subarray(46, nameEnd);
  const extras = extrasIn(header.subarray(nameEnd, nameEnd + header.readUInt16LE(30)));
  let large = 0;
  const [size = 0, packedSize = 0, offset = 0] = [24, 20, 42]
    .map((at) => header.readUInt32LE(at))
    .map((value) =>
      value === SEE_LARGE_SIZES ? Number(extras.get(LARGE_SIZES)?.readBigUInt64LE(8 * large++) ?? value) : value,
    );
  const [method, unicode] = [header.readUInt16LE(10), extras.get(UNICODE_NAME)];
  const unpack = (): Buffer | undefined => {
    try {
      const start = offset + 30 + zip.readUInt16LE(offset + 26) + zip.readUInt16LE(offset + 28);
      const packed = zip.subarray(start, start + packedSize);
      // A copy, since a view would take the whole archive along to another process.
      const bytes =
        method === STORED
          ? Buffer.from(packed.subarray(0, size))
          : inflateRawSync(packed, { maxOutputLength: size || 1 });
      return bytes.length === size && crc32(bytes) === header.readUInt32LE(16) ? bytes : undefined;
    } catch {
      return undefined;
    }
  };
  return {
    name: unicode?.readUInt32LE(1) === crc32(name) ? unicode.subarray(5) : name,
    size,
    isEncrypted: (header.readUInt16LE(8) & 1) === 1,
    isLink: header.readUInt32LE(38) >>> 28 === 0xa,
    isSupported: method === STORED || method === DEFLATED,
    unpack,
  };
}

function extrasIn(bytes: Buffer): Map<number, Buffer> {
  const extras = new Map<number, Buffer>();
  for (let at = 0; at + 4 <= bytes.length; at += 4 + bytes.readUInt16LE(at + 2)) {
    extras.set(bytes.readUInt16LE(at), bytes.subarray(at + 4, at + 4 + bytes.readUInt16LE(at + 2)));
  }
  return extras;
}
