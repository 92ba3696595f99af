// The container that MSG, DOC, XLS and PPT files are (MS-CFB). msgreader's own parser never returns from a damaged one.
import { CORRUPT } from '../markup.ts';

export interface Folder {
  name: string;
  folders: Folder[];
  /** By their name in lower case. */
  streams: Map<string, () => Buffer>;
}

/** Higher numbers mark the end of a chain, or no entry. */
const LAST_NUMBER = 0xfffffffa;
const [ENTRY_BYTES, SMALL_SECTOR_BYTES, SMALL_STREAM_BYTES] = [128, 64, 4096];
const STREAM = 2;

export function rootOf(file: Buffer): Folder {
  try {
    return treeOf(file);
  } catch {
    throw new Error(CORRUPT);
  }
}

export function streamOf(folder: Folder, name: string): Buffer | undefined {
  return folder.streams.get(name.toLowerCase())?.();
}

function treeOf(file: Buffer): Folder {
  const shift = file.readUInt16LE(30);
  if (shift !== 9 && shift !== 12) throw new Error(CORRUPT);
  const [sectors, size] = [file.subarray(2 ** shift), 2 ** shift];
  const table = tableOf(file, size);
  const large = (first: number, length?: number): Buffer => chained(sectors, size, table, first, length);
  const directory = large(file.readUInt32LE(48));
  const [smallSectors, smallTable] = [large(directory.readUInt32LE(116)), large(file.readUInt32LE(60))];
  const root: Folder = { name: '', folders: [], streams: new Map() };
  const waiting = new Map([[directory.readUInt32LE(76), root]]);
  for (const [index, parent] of waiting) {
    if (index > LAST_NUMBER) continue;
    const entry = directory.subarray(index * ENTRY_BYTES, (index + 1) * ENTRY_BYTES);
    const name = entry.toString('utf16le', 0, Math.min(entry.readUInt16LE(64), 64) - 2);
    const [first, length] = [entry.readUInt32LE(116), entry.readUInt32LE(120)];
    const visit = (at: number, folder: Folder): unknown =>
      waiting.has(entry.readUInt32LE(at)) || waiting.set(entry.readUInt32LE(at), folder);
    visit(68, parent);
    visit(72, parent);
    if (entry[66] === STREAM) {
      parent.streams.set(name.toLowerCase(), () =>
        length < SMALL_STREAM_BYTES
          ? chained(smallSectors, SMALL_SECTOR_BYTES, smallTable, first, length)
          : large(first, length),
      );
    } else {
      const folder: Folder = { name, folders: [], streams: new Map() };
      parent.folders.push(folder);
      visit(76, folder);
    }
  }
  return root;
}

/** For each sector, the number of the next. The header lists the table's first sectors, and a chain lists the others. */
function tableOf(file: Buffer, size: number): Buffer {
  const count = file.readUInt32LE(44);
  if (count * size > file.length) throw new Error(CORRUPT);
  const sectorAt = (number: number): Buffer => file.subarray((number + 1) * size, (number + 2) * size);
  const parts: Buffer[] = [];
  for (let [list, next] = [file.subarray(76, 512), file.readUInt32LE(68)]; ; ) {
    for (let at = 0; at < list.length && parts.length < count; at += 4) parts.push(sectorAt(list.readUInt32LE(at)));
    if (parts.length === count) return Buffer.concat(parts);
    [list, next] = [sectorAt(next).subarray(0, size - 4), sectorAt(next).readUInt32LE(size - 4)];
  }
}

/** @param length default: that of the whole chain. */
function chained(sectors: Buffer, size: number, table: Buffer, first: number, length?: number): Buffer {
  const parts: Buffer[] = [];
  for (
    let at = first;
    at <= LAST_NUMBER && parts.length * size < (length ?? Infinity);
    at = table.readUInt32LE(4 * at)
  ) {
    if (Math.max(at, parts.length) * size >= sectors.length || 4 * at + 4 > table.length) throw new Error(CORRUPT);
    parts.push(sectors.subarray(at * size, (at + 1) * size));
  }
  const bytes = Buffer.concat(parts);
  if (bytes.length < (length ?? 0)) throw new Error(CORRUPT);
  return bytes.subarray(0, length);
}
