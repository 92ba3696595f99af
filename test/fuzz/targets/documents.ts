import assert from 'node:assert';
import { rmSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { ParserPool } from '../../../documents/parsers/pool.ts';
import { TASKS } from '../../../documents/parsers/tasks.ts';
import { readDocuments } from '../../../documents/read.ts';
import { Layout } from '../../../shared/chunks/layout.ts';
import { firstChunks } from '../../../shared/chunks/plan.ts';
import { TercetError } from '../../../shared/errors.ts';
import { groupBy } from '../../../shared/lists.ts';
import { pagesOf } from '../../../shared/splitting/pages.ts';
import { at, pdf } from '../../support/pdf.ts';
import { mutateBytes } from '../mutate/bytes.ts';
import { mutateMarkup, partsOf } from '../mutate/markup.ts';
import { mutateText } from '../mutate/text.ts';
import { filesUnder, foundIn } from '../project-files.ts';
import type { Random } from '../random.ts';
import { checkWording, refusal, type Surroundings, type Target } from '../target.ts';

interface Case {
  name: string;
  base64: string;
  rows: boolean;
  tokens: number;
}

/** Longer texts are read, but not chunked: their time is in proportion to the text, and not to the file. */
const LONGEST_CHUNKED = 1_000_000;
const PDF_PIECES = [
  ...[
    '0 1 -1 0 300 300 cm ',
    '0 0 0 0 0 0 cm ',
    '99999 0 0 99999 0 0 cm ',
    '-1 0 0 1 600 0 cm ',
    ' 3 Tr ',
    ' -9 Tc ',
    ' 0 Tz ',
  ],
  ...[
    ' 70 690 200 1 re f ',
    ' 70 600 9 9 re S ',
    ' 0 0 99 99 re W n ',
    ' 1 g ',
    ' q ',
    ' Q ',
    at(72, 700, 'Total 12.50'),
  ],
];

function entriesOf(bytes: Buffer): [string, Buffer][] | undefined {
  try {
    return Object.entries(unzipSync(bytes)).map(([name, content]) => [name, Buffer.from(content)]);
  } catch {
    return undefined;
  }
}

/** The folder of its reader in `documents/`, or else its ending. */
function formatOf({ name, bytes }): string {
  const paths = entriesOf(bytes)?.map(([path]) => path.split('/')[0]);
  const kinds = { word: 'docx', xl: 'xlsx', ppt: 'pptx', mimetype: 'odf' };
  if (paths) return Object.entries(kinds).find(([path]) => paths.includes(path))?.[1] ?? 'zip';
  return { '.eml': 'email' }[extname(name)] ?? /html|msg|pdf|rtf|csv|jsonl|$/.exec(extname(name))[0];
}

function formatsFrom(seeds: string | undefined) {
  const files = [
    ...filesUnder('examples', /inbox/),
    { name: 'a.pdf', bytes: Buffer.from(pdf([at(72, 700, 'Total') + at(300, 700, '12.50')])) },
    ...(seeds ? filesUnder(seeds) : []),
  ].filter(({ name }) => !/\.(png|jpe?g|gif|webp|tiff?|heic)$/i.test(name));
  return [...groupBy(files, formatOf)].map(([format, members]) => {
    const texts = members.flatMap(({ bytes }) => entriesOf(bytes)?.map(([, inner]) => `${inner}`) ?? `${bytes}`);
    const words = [
      ...foundIn([`documents/${format || 'tables'}`], /'([^'\n]{1,30})'/g),
      ...(format === 'rtf' ? foundIn(['documents/rtf'], /\b([a-z]{1,12})\b/g).map((word) => `\\${word}1 `) : []),
      ...(format === 'pdf' ? Array(20).fill(PDF_PIECES).flat() : []),
    ];
    return { format, members, parts: partsOf(texts, words) };
  });
}

function mutated(random: Random, bytes: Buffer, kind: ReturnType<typeof formatsFrom>[number]): Buffer {
  const { format, parts } = kind;
  const entries = bytes[0] === 0x50 ? entriesOf(bytes) : undefined;
  if (random.oneIn(25) || format === 'msg') return mutateBytes(random, bytes);
  if (entries?.length) {
    const [one, other] = [random.pick(entries), random.pick(entries)];
    const entry = one[0].endsWith('.rels') ? other : one;
    if (random.oneIn(25)) entry[0] = mutateText(random, entry[0]).slice(0, 500);
    else entry[1] = mutated(random, entry[1], kind);
    const files = Object.fromEntries(entries.filter(([name]) => name !== '__proto__'));
    return Buffer.from(zipSync(files, { level: 1, mtime: '2026-01-01T12:00' }));
  }
  const encoding = Buffer.from(`${bytes}`).equals(bytes) ? 'utf8' : 'latin1';
  const text = bytes.toString(encoding);
  if (text.startsWith('<')) return Buffer.from(mutateMarkup(random, text, parts), encoding);
  const encoded = format === 'email' && random.oneIn(3) && random.pick(text.match(/^[\w+/=]{20,}(?=\r?$)/gm) ?? []);
  const changed = encoded
    ? text.replace(encoded, mutated(random, Buffer.from(encoded, 'base64'), kind).toString('base64'))
    : mutateText(random, text, parts.words);
  return Buffer.from(changed, encoding);
}

function checkChunks(text: string, parts, tokens: number): void {
  pagesOf({ text, parts });
  for (const layout of [undefined, new Layout({ text, parts })]) {
    let reached = 0;
    for (const { start, end } of firstChunks(text, { tokens }, layout) ?? [{ start: 0, end: text.length }]) {
      assert(start <= end && text.slice(reached, start).trim() === '', 'The chunks leave text out');
      reached = Math.max(reached, end);
    }
    assert(text.slice(reached).trim() === '', 'The chunks end before the text');
  }
}

export function open({ folder, seeds }: Surroundings): Target<Case> {
  const formats = formatsFrom(seeds);
  let unforeseen: unknown;
  // Without LibreOffice, tercet's own reader gets RTF.
  process.env.TERCET_LIBREOFFICE_PATH = 'none';
  // In this process, the parsers are under its caps, and their errors keep their class.
  ParserPool.prototype.run = (task, ...parameters) =>
    TASKS[task](...parameters).catch((error) => {
      if (error?.constructor !== Error && !(error instanceof TercetError)) unforeseen ??= error;
      throw error;
    });

  return {
    make(random) {
      const kind = random.pick(formats);
      const { name, bytes } = random.pick(kind.members);
      return {
        name: `a${extname(name)}`,
        base64: random.repeatedly(bytes, (old) => mutated(random, old, kind)).toString('base64'),
        rows: /csv|xlsx|odf/.test(kind.format) && random.oneIn(2),
        tokens: random.pick([100, 100, 400, 4000]),
      };
    },

    async run({ name, base64, rows, tokens }) {
      const path = join(folder, name);
      rmSync(path, { force: true });
      writeFileSync(path, Buffer.from(base64, 'base64'));
      unforeseen = undefined;
      let isRead = false;
      try {
        const documents = readDocuments([{ path, isNamed: true }], { timeout: 1e6, readers: [], ocr: false, rows });
        for await (const { text, parts, error, warnings = [] } of documents) {
          if (unforeseen) throw unforeseen;
          for (const message of [error?.message ?? '', ...warnings]) checkWording(message);
          assert(text.isWellFormed() && !text.includes('\0'), 'The text cannot be stored');
          assert(
            (parts ?? []).every(({ start }) => start >= 0 && start <= text.length),
            'A part lies outside the text',
          );
          if (text.length <= LONGEST_CHUNKED) checkChunks(text, parts, tokens);
          isRead ||= !error;
        }
      } catch (error) {
        return refusal(error, TercetError);
      }
      return isRead ? 'accepted' : 'refused';
    },
  };
}
