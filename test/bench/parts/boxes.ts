// Whether evidence's boxes lie where the values stand, when three answers give the gold.
// Usage: npx jiti test/bench/parts/boxes.ts SET_FOLDER...   (TURNS=0,90,180,270 turns the images; SHOW=1 lists the misses)
// A case with `boxes` is held against them. For a PDF, pdftotext says which words are in each box.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { openInput } from '../../../client/input.ts';
import { vote } from '../../../shared/consensus/vote.ts';
import { lettersAndDigitsOf } from '../../../shared/evidence/loose-text-index.ts';
import { withPlaces } from '../../../shared/evidence/places.ts';
import { recognizedIn } from '../../../shared/extraction/scans.ts';
import { inputSource } from '../../../shared/pipeline/input.ts';
import { readSets } from './sets.ts';

const fieldsOf = (value, document) =>
  withPlaces(
    vote(Array(3).fill({ value }), { text: document.text, recognized: recognizedIn(document, undefined) }).fields,
    document.parts ?? [],
  );

/** Clockwise, by a quarter at a time. */
const turned = ([left, top, right, bottom], degrees) =>
  degrees === 0 ? [left, top, right, bottom] : turned([1 - bottom, left, 1 - top, right], degrees - 90);

const holdsCentre = ([left, top, right, bottom], box) => {
  const [x, y] = [(box.left + box.right) / 2, (box.top + box.bottom) / 2];
  return x >= left && x <= right && y >= top && y <= bottom;
};

function measureReceipt({ id, gold, boxes }, document, degrees, counts) {
  const fields = fieldsOf(gold, document);
  for (const [name, right] of Object.entries(boxes)) {
    const found = fields[`/${name}`]?.evidence?.boxes ?? [];
    const on = found.filter((box) => right.some((one) => holdsCentre(turned(one, degrees), box)));
    const isOn = on.length * 2 > found.length;
    counts.values++;
    counts.withBox += Number(found.length > 0);
    counts.right += Number(isOn);
    if (process.env.SHOW && !isOn) console.log(id, name, found.length > 0 ? 'elsewhere' : 'none', gold[name]);
  }
  // The last digit of the whole amount is misread.
  const total = gold.total.replace(/\d(?=[.,]\d+$|$)/, (digit) => (Number(digit) + 3) % 10);
  counts.totals++;
  counts.wrongTotalIsLower += Number(
    fieldsOf({ ...gold, total }, document)['/total'].confidence < fields['/total'].confidence,
  );
}

function measurePdf(path, { gold }, document, counts) {
  const pages = execFileSync('pdftotext', ['-cropbox', '-bbox', path, '-'], { encoding: 'utf8', maxBuffer: 2 ** 28 })
    .split('<page ')
    .map((page) => {
      const [, width, height] = /width="(.+?)" height="(.+?)"/.exec(page) ?? [];
      return [...page.matchAll(/xMin="(.+?)" yMin="(.+?)" xMax="(.+?)" yMax="(.+?)">(.*?)</g)].map(
        ([, x0, y0, x1, y1, text]) => ({
          text: text.replace(/&\w+;/g, ''),
          left: x0 / width,
          top: y0 / height,
          right: x1 / width,
          bottom: y1 / height,
        }),
      );
    });
  for (const [pointer, { evidence }] of Object.entries(fieldsOf(gold, document))) {
    if (!evidence) continue;
    const { start, end, boxes = [] } = evidence;
    const inside = boxes.flatMap(({ page, left, top, right, bottom }) =>
      pages[page].filter((word) => holdsCentre([left, top, right, bottom], word)),
    );
    const shown = lettersAndDigitsOf(inside.map(({ text }) => text).join(''));
    const wholeWords =
      /\S*$/.exec(document.text.slice(Math.max(0, start - 80), start))[0] +
      document.text.slice(start, end) +
      /^\S*/.exec(document.text.slice(end, end + 80))[0];
    const isRight = boxes.length > 0 && shown === lettersAndDigitsOf(wholeWords);
    counts.values++;
    counts.withBox += Number(boxes.length > 0);
    counts.right += Number(isRight);
    if (process.env.SHOW && !isRight)
      console.log(path.split('/').at(-1), pointer, JSON.stringify([wholeWords, shown]).slice(0, 150));
  }
}

for (const { folder, name, cases: all } of readSets()) {
  const cases = all.filter(({ file }) => file);
  for (const degrees of (process.env.TURNS ?? '0').split(',').map(Number)) {
    const files = [];
    for (const { file } of cases) {
      const bytes = readFileSync(join(folder, file));
      files.push({
        id: file,
        bytes: degrees === 0 ? bytes : await sharp(bytes).rotate(degrees).jpeg({ quality: 95 }).toBuffer(),
      });
    }
    const counts = { values: 0, withBox: 0, right: 0, totals: 0, wrongTotalIsLower: 0 };
    for await (const document of await openInput(files, { input: inputSource.parse({}), folder, ownFiles: [] })) {
      const known = cases.find(({ file }) => file === document.id);
      if (known.boxes) measureReceipt(known, document, degrees, counts);
      else measurePdf(join(folder, known.file), known, document, counts);
    }
    console.log(name, `turned by ${degrees}`, counts);
  }
}
