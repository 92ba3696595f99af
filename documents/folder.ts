import { isUtf8 } from 'node:buffer';
import { type Dirent, readdirSync, statSync } from 'node:fs';

/** What stands in a folder, at any depth. */
export interface Entry {
  /** From the folder. A byte that is not UTF-8 is written as `%E9`. */
  name: string;
  /** Its true path, where the name had to be changed. */
  rawPath?: Buffer;
  /** Why it cannot be read. */
  fault?: unknown;
  /** A hidden file, a lock or a backup; or a whole folder of such. */
  isLeftOut?: boolean;
}

export const NEVER_A_DOCUMENT =
  /^(?:\..*|node_modules|__MACOSX|Thumbs\.db|desktop\.ini|~\$.*|.*~|#.*#|.*:Zone\.Identifier|.*\.(?:bak|lock|lck|laccdb))$/is;

/**
 * Every entry but the folders that could be listed. Glob libraries pass over some in silence: a name with a line break or
 * in another encoding, a broken link, a folder that is closed.
 * @param depth how many levels to go down.
 */
export function entriesOf(folder: string, depth: number, wantsHidden: boolean): Entry[] {
  const entries: Entry[] = [];

  function list(path: Buffer, prefix: string, above: string[]): void {
    const { dev, ino } = statSync(path, { bigint: true });
    // A link to a folder above leads to nothing new.
    if (above.includes(`${dev} ${ino}`)) return;
    for (const entry of readdirSync(path, { withFileTypes: true, encoding: 'latin1' })) {
      const bytes = Buffer.from(entry.name, 'latin1');
      const [inner, own] = [Buffer.concat([path, bytes]), textOf(bytes)];
      const found: Entry = { name: prefix + own, rawPath: isUtf8(inner) ? undefined : inner };
      try {
        if (NEVER_A_DOCUMENT.test(own) && !(wantsHidden && own.startsWith('.')))
          entries.push({ ...found, isLeftOut: true });
        else if (!isFolder(entry, inner)) entries.push(found);
        else if (above.length + 1 < depth)
          list(Buffer.concat([inner, Buffer.from('/')]), `${found.name}/`, [...above, `${dev} ${ino}`]);
      } catch (fault) {
        entries.push({ ...found, fault });
      }
    }
  }

  list(Buffer.from(`${folder}/`), '', []);
  return entries;
}

/** Throws for what is neither a file nor a folder. To read a pipe that nobody writes would never end. */
function isFolder(entry: Dirent, path: Buffer): boolean {
  const kind = entry.isSymbolicLink() ? statSync(path) : entry;
  if (kind.isFile() || kind.isDirectory()) return kind.isDirectory();
  throw new Error('it is a pipe, a socket or a device. Name it by itself, if it is to be read');
}

function textOf(name: Buffer): string {
  if (isUtf8(name)) return name.toString();
  return name.toString('latin1').replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
