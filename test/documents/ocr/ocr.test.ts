import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import sharp from 'sharp';
import { ROOT } from '../../support/programs.ts';
import { at, pdf, read, SCAN } from '../fixtures.ts';
import { AMOUNT, BILL, bill, near, placeOf, shown } from './scans.ts';

const { x, y } = AMOUNT;
const MARKER = '[Image: see the attached file]';
const WORD = { text: 'Paid', left: 0, top: 0, right: 100, bottom: 30 };
const png = await bill();
const changed = (change) => change(sharp(png)).toBuffer();

test('an image is read however it lies, and its boxes are where a viewer shows the words', async () => {
  const shadow = '.75 g 0 0 160 80 re f .6 g 0 0 105 38 re f .42 g ';
  const cases = {
    'upright.png': [png, x, y],
    'right.png': [await changed((image) => image.rotate(90)), 1 - y, x],
    'over.png': [await changed((image) => image.rotate(180)), 1 - x, 1 - y],
    'left.png': [await changed((image) => image.rotate(270)), y, 1 - x],
    'skewed.png': [await changed((image) => image.rotate(8, { background: 'white' })), 0.8, 0.74],
    'tagged.jpg': [await changed((image) => image.rotate(270).withMetadata({ orientation: 6 }).jpeg()), x, y],
    'small.png': [await changed((image) => image.resize(230)), x, y],
    'negative.png': [await changed((image) => image.negate()), x, y],
    'faint.png': [await bill(shadow), x, y],
    'ruled.png': [await bill('.5 w 7 16 148 57 re 7 31 m 155 31 l 117 16 m 117 73 l S '), x, y],
  };
  const documents = await read(Object.fromEntries(Object.entries(cases).map(([name, [bytes]]) => [name, bytes])));
  expect(documents).toHaveLength(10);
  for (const { id, text, parts, attachments, warnings } of documents) {
    const [bytes, across, down] = cases[id];
    expect({ id, text, warnings, place: placeOf('318.40', { text, parts }) }).toEqual({
      id,
      text: expect.stringMatching(BILL),
      place: near(across, down),
    });
    expect(parts).toMatchObject([
      { start: 0, page: 1 },
      { start: MARKER.length + 2, page: 1, ocr: expect.closeTo(0.9, 0.5) },
    ]);
    expect(attachments.map(({ base64 }) => base64)).toEqual([bytes.toString('base64')]);
  }
});

test('what the first reading misses is read apart', async () => {
  const [document] = await read({ 'a.png': await bill(`.72 g ${at(100, 70, 'Duplicate')}0 g `) });
  expect(document.text).toMatch(new RegExp(`Duplicate\\s+${BILL.source}`));
});

test('a picture of no text adds none', async () => {
  const pixels = createHash('shake256', { outputLength: 3600 }).update('gravel').digest();
  const gravel = sharp(pixels, { raw: { width: 60, height: 60, channels: 1 } }).resize(300);
  const [{ text, warnings }] = await read({ 'a.png': await gravel.png().toBuffer() });
  expect([text, warnings]).toEqual([MARKER, undefined]);
});

test('the packaged Tesseract reads where no tesseract is installed', async () => {
  const program = `import { readObjects } from './dist/documents/read.js';
    const bytes = Buffer.from('${png.toString('base64')}', 'base64');
    for await (const { text } of readObjects([{ bytes }], { timeout: 1e5, readers: [] })) console.log(text);`;
  const options = { cwd: ROOT, env: { PATH: '/nowhere' } };
  expect((await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program], options)).stdout).toMatch(
    BILL,
  );
});

test("a PDF's scans and pictures are read, and its own text is not read twice", async () => {
  const scan = await shown(png, '320 0 0 160 100 100');
  const stamped = scan + at(110, 105, 'Received');
  const letter = at(50, 700, 'Dear customer');
  const files = {
    'a.pdf': pdf([stamped], { page: '/CropBox[100 100 420 260]/Rotate 90' }),
    'b.pdf': pdf([letter, letter + scan, `${letter}q .3 0 0 .3 50 300 cm ${SCAN}Q`]),
  };
  const [[a, b], [without]] = await Promise.all([read(files), read({ 'a.pdf': files['a.pdf'] }, { ocr: false })]);
  expect(without.text).toBe('[Page 1: see the attached file]\nReceived');
  expect(a.text).toMatch(new RegExp(`^.*\nReceived\n\n${BILL.source}$`));
  expect(a.attachments).toEqual(without.attachments);
  expect(placeOf('318.40', a)).toEqual(near(1 - y, x));
  expect(placeOf('318.40', b)).toEqual(near((100 + 320 * x) / 612, (532 + 160 * y) / 792, 2));
  expect([b.attachments, b.warnings]).toEqual([undefined, ['b.pdf has a picture (page 3). It was not read.']]);
});

test('a language that is not there is refused, with the way to get it', async () => {
  await expect(read({ 'a.txt': 'a' }, { ocr: { languages: ['eng', 'xyz'] } })).rejects.toThrow(
    /^input.ocr.languages: OCR has no data for xyz.*npm install @tesseract.js-data\/xyz/,
  );
});

describe("a user's engine", () => {
  test('gets the page once, and its words are laid out, on a turned page too', async () => {
    const pages = [];
    const engine = ({ width, height, languages }) => {
      pages.push([width, height, languages]);
      const down = (text, left, top) => ({ text, left, top, right: left + 30, bottom: top + 90, confidence: 0.5 });
      return [down('Paid', 600, 0), down('today', 600, 100), down('Thanks', 560, 0)];
    };
    const [document] = await read({ 'a.png': png }, { ocr: { engine, languages: ['xyz'] } });
    expect(document).toMatchObject({ text: `${MARKER}\n\nPaid today\nThanks`, parts: [{}, { ocr: 0.5 }] });
    expect(placeOf('today', document)).toEqual(near(615 / 667, 145 / 333));
    expect(pages).toEqual([[667, 333, ['xyz']]]);
  });

  test('that fails on a page leaves a warning, and the other pages are read', async () => {
    const answers = [() => Promise.reject(new Error('No credit.')), () => [WORD], () => 'Paid'];
    const files = { 'a.pdf': pdf([SCAN, SCAN, SCAN], { page: '/CropBox[0 0 99 99]' }) };
    const [{ text, attachments, warnings }] = await read(files, { ocr: { engine: () => answers.shift()() } });
    expect(text).toMatch(/^\[Page 1.*\n\n\[Page 2.*\n\nPaid\n\n\[Page 3.*$/);
    expect(attachments).toHaveLength(1);
    expect(warnings).toEqual([
      'a.pdf has a scan that OCR could not read (page 1, page 3). The cause: its engine failed: No credit.',
    ]);
  });

  test('that never answers leaves the image as a picture', async () => {
    const engine = () => new Promise(() => {});
    const [document] = await read({ 'a.png': png }, { ocr: { engine }, timeout: '4s' });
    expect(document).toMatchObject({
      text: MARKER,
      attachments: [{ mediaType: 'image/png' }],
      warnings: [expect.stringMatching(/OCR could not read.*longer than the limit of 4 s/)],
    });
  });
});
