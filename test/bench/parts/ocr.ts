// How many of the gold's values OCR finds in each set's images, how fast, and in how much memory. Linux only.
// Usage: npx jiti test/bench/parts/ocr.ts SET_FOLDER...
// TURNS=0,90 turns the images by these degrees; COUNT=5 takes the first few; READERS names some of those below.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { distance } from 'fastest-levenshtein';
import sharp from 'sharp';
import { openInput } from '../../../client/input.ts';
import { PARSERS } from '../../../documents/parsers/pool.ts';
import { mapLeaves } from '../../../shared/json/json.ts';
import { sumOf } from '../../../shared/lists.ts';
import { inputSource } from '../../../shared/pipeline/input.ts';
import { readSets } from './sets.ts';

/** Of the characters of a name or an address. A date or an amount has to be exact. */
const SLIPS = 0.15;
const { PATH, TURNS = '0,90,180,270', COUNT = 'Infinity', READERS = 'installed,packaged,bare' } = process.env;

const READ: Record<string, (images: Buffer[]) => Promise<string[]>> = {
  /** tercet, with the `tesseract` on the PATH. */
  installed: (images) => readByTercet(images, PATH),
  /** tercet, with its packaged Tesseract. */
  packaged: (images) => readByTercet(images, '/nowhere'),
  /** The `tesseract` on the PATH alone, as many at once as tercet has parsers. */
  async bare(images) {
    const [texts, queue] = [[] as string[], images.entries()];
    const options = { env: { PATH, OMP_THREAD_LIMIT: '1' } };
    const work = async (): Promise<void> => {
      for (const [at, image] of queue) {
        texts[at] = await new Promise((resolve, reject) => {
          const words = ['stdin', 'stdout', '--psm', '6'];
          execFile('tesseract', words, options, (error, text) => (error ? reject(error) : resolve(text))).stdin?.end(
            image,
          );
        });
      }
    };
    await Promise.all(Array.from({ length: PARSERS }, work));
    return texts;
  },
};

async function readByTercet(images: Buffer[], path?: string): Promise<string[]> {
  process.env.PATH = path;
  const texts: string[] = [];
  const files = images.map((bytes) => ({ bytes }));
  for await (const { text } of await openInput(files, { input: inputSource.parse({}), folder: '.', ownFiles: [] }))
    texts.push(text);
  return texts;
}

/** What the processes that this one has started hold together, in megabytes. */
function heldBelow(id: string): number {
  try {
    const children = readFileSync(`/proc/${id}/task/${id}/children`, 'utf8').split(' ').filter(Boolean);
    const own = id === `${process.pid}` ? 0 : /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${id}/status`, 'utf8'))?.[1];
    return Number(own ?? 0) / 1000 + sumOf(children, heldBelow);
  } catch {
    return 0;
  }
}

function isIn(text: string, value: string, slips: number): boolean {
  for (let at = 0; slips > 0 && at < text.length; at++) {
    for (const more of [-1, 0, 1]) if (distance(value, text.slice(at, at + value.length + more)) <= slips) return true;
  }
  return text.includes(value);
}

const squeezed = (text: unknown): string => `${text}`.toUpperCase().replace(/\s/g, '');

for (const set of readSets()) {
  const cases = set.cases.filter(({ file }) => file).slice(0, Number(COUNT));
  for (const turn of TURNS.split(',').map(Number)) {
    const files = cases.map(({ file = '' }) => readFileSync(join(set.folder, file)));
    const turned = (bytes: Buffer): Promise<Buffer> =>
      sharp(bytes).rotate(turn, { background: 'white' }).png().toBuffer();
    const images = turn === 0 ? files : await Promise.all(files.map(turned));
    for (const reader of READERS.split(',')) {
      let megabytes = 0;
      const watch = setInterval(() => {
        megabytes = Math.max(megabytes, Math.round(heldBelow(`${process.pid}`)));
      }, 50);
      const began = performance.now();
      const texts = (await READ[reader]?.(images)) ?? [];
      const pagesASecond = Number((images.length / ((performance.now() - began) / 1000)).toFixed(2));
      clearInterval(watch);
      const found = { values: 0, exactly: 0, loosely: 0 };
      for (const [at, { gold }] of cases.entries()) {
        mapLeaves(gold, (leaf) => {
          const [text, value] = [squeezed(texts[at]), squeezed(leaf)];
          const isWords = (value.match(/\p{L}/gu)?.length ?? 0) * 2 > value.length;
          found.values++;
          found.exactly += Number(isIn(text, value, 0));
          found.loosely += Number(isIn(text, value, isWords ? Math.floor(SLIPS * value.length) : 0));
          return leaf;
        });
      }
      console.log(set.name, JSON.stringify({ turn, reader, ...found, pagesASecond, megabytes }));
    }
  }
}
