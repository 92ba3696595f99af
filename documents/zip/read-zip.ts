import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { compareText, sumOf } from '../../shared/lists.ts';
import type { Content, NamedBytes } from '../content.ts';
import { decode } from '../encoding.ts';
import { NEVER_A_DOCUMENT } from '../folder.ts';
import { checkEnclosed } from '../limits.ts';
import { CORRUPT } from '../markup.ts';
import { Omissions } from '../omissions.ts';
import { entriesOf, type ZipEntry } from './entries.ts';

const FOLDER_OR_HOUSEKEEPING =
  /(?:\/|(?<![\x80-\xff])\\)$|(?:^|[/\\])(?:__MACOSX[/\\]|(?:\.DS_Store|Thumbs\.db|desktop\.ini)$)/i;

/** An archive has no text of its own. Its files follow in the order of a folder's. */
export async function readZip({ name: file, bytes }: NamedBytes): Promise<Content> {
  const omissions = new Omissions();
  const entries = filesIn(bytes);
  checkEnclosed({ files: entries.length, bytes: sumOf(entries, ({ size }) => size) });
  const codePage = await codePageOf(entries.map(({ name }) => name).filter((name) => !isUtf8(name)));
  const enclosed: NamedBytes[] = [];
  for (const entry of entries) {
    const written = isUtf8(entry.name) ? entry.name.toString() : iconv.decode(entry.name, codePage);
    const name = written
      .replaceAll('\\', '/')
      .replace(/^(?:\.{0,2}\/)+/, '')
      .replace(/\p{Cc}/gu, ' ');
    const reason = whyLeftOut(entry, name);
    const content = reason ? undefined : entry.unpack();
    if (content) enclosed.push({ name, heading: name, bytes: content });
    else {
      const [what, outcome] = reason ?? ['a damaged file', 'It was not read. Get a new copy'];
      omissions.note(what, name, outcome);
    }
    if (!isUtf8(entry.name)) omissions.note('a name that is not Unicode', name, `It was read as ${codePage}`);
  }
  const warnings = omissions.warningsFor(file);
  if (enclosed.length === 0 && warnings.length > 0) throw new Error(`nothing in it is readable. ${warnings.join(' ')}`);
  const { compare } = new Intl.Collator('en', { numeric: true });
  enclosed.sort((one, other) => compare(one.name, other.name) || compareText(one.name, other.name));
  return { text: '', enclosed, warnings };
}

function filesIn(zip: Buffer): ZipEntry[] {
  const files: ZipEntry[] = [];
  try {
    for (const entry of entriesOf(zip)) {
      if (FOLDER_OR_HOUSEKEEPING.test(entry.name.toString('latin1'))) continue;
      checkEnclosed({ files: files.push(entry), bytes: 0 });
    }
  } catch (error) {
    throw error instanceof Error && error.name === 'RangeError' ? new Error(CORRUPT) : error;
  }
  return files;
}

function whyLeftOut({ isEncrypted, isLink, isSupported, size }: ZipEntry, name: string): [string, string] | undefined {
  if (isEncrypted) return ['an encrypted file', 'It was not read. Unpack the archive with its password'];
  if (isLink) return ['a link', 'It was not followed'];
  if (size === 0) return ['an empty file', 'It was left out'];
  if (name.split('/').some((part) => NEVER_A_DOCUMENT.test(part)))
    return ['a hidden, lock or backup file', 'It was left out'];
  return isSupported
    ? undefined
    : ['a file that is packed by an unusual method', 'It was not read. Unpack the archive'];
}

/** Windows writes names in the code page of DOS, and does not say which. */
async function codePageOf(names: Buffer[]): Promise<string> {
  const all = Buffer.concat(names.flatMap((name) => [name, Buffer.from('\n')]));
  const letters = all.toString('latin1');
  if (/[\x80-\xaf\xe0-\xf1]{4}/.test(letters) && !/[\xb0-\xdf\xf2-\xfb]|[\x80-\xff][@-Z[\\\]a-z]/.test(letters))
    return 'cp866';
  const { guess = '' } = await decode(all);
  return /^(?:Shift_JIS|GB18030|Big5|EUC)/i.test(guess) ? guess : 'cp850';
}
