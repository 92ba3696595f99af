import { randomBytes } from 'node:crypto';
import sharp from 'sharp';
import { FileReader } from '../../../dist/documents/file-reader.js';
import { zipOf } from '../../../dist/documents/original.js';
import { pageOf as drawWith, FOR_PAGES } from '../../../dist/documents/page-of.js';
import { attached, email, pdf, read, SCAN } from '../fixtures.ts';
import { AMOUNT, bill, near, placeOf } from '../ocr/scans.ts';

/** 64 by 32, and black on the left. */
const HEIC = Buffer.from(
  'AAAAHGZ0eXBoZWljAAAAAG1pZjFoZWljbWlhZgAAAX1tZXRhAAAAAAAAACFoZGxyAAAAAAAAAABwaWN0AAAAAAAAAAAAAAAAAAAAACJpbG9jAAAAAERAAAEAAQAAAAABoQABAAAAAAAAABcAAAAjaWluZgAAAAAAAQAAABVpbmZlAgAAAAABAABodmMxAAAAAA5waXRtAAAAAAABAAAA/WlwcnAAAADdaXBjbwAAAHZodmNDAQNwAAAAkAAAAAAAHvAA/P34+AAADwNgAAEAGEABDAH//wNwAAADAJAAAAMAAAMAHroCQGEAAQAqQgEBA3AAAAMAkAAAAwAAAwAeoCCBBZbq5Ka5uAhoMCAAAAMDIAAAAwAhYgABAAZEAcFzwIkAAAATY29scm5jbHgAAQANAAaAAAAAFGlzcGUAAAAAAAAAQAAAAEAAAAAoY2xhcAAAAEAAAAABAAAAIAAAAAEAAAAAAAAAAv///+AAAAACAAAAEHBpeGkAAAAAAwgICAAAABhpcG1hAAAAAAAAAAEAAQWBAgMFhAAAAB9tZGF0AAAAEygBrwQY+AOjn/+rotZd9m+BGkg=',
  'base64',
);
const png = await bill();
const blank = await sharp(png).linear(0, 255).toBuffer();
const pages = () => sharp([blank, png], { join: { animated: true } });

async function shapeOf(image) {
  const { format, width, height } = await sharp(image.base64 ? Buffer.from(image.base64, 'base64') : image).metadata();
  return `${format} ${width}x${height}`;
}

test('TIFF and HEIC become an attachment a page, and a fax gets its shape back', async () => {
  const fax = { compression: 'ccittfax4', bitdepth: 1, xres: 8, yres: 4 };
  const [heic, tiff, faxed] = await read({
    'a.heic': HEIC,
    'b.tif': await pages().tiff().toBuffer(),
    'c.tif': await sharp(png).resize(600, 150, { fit: 'fill' }).toColourspace('b-w').tiff(fax).toBuffer(),
  });
  expect(heic.text).toBe('[Image: see the attached file]');
  expect(tiff.text).toMatch(/^\[Page 1: see the attached file]\n\n\[Page 2: see the attached file]\n\nNorthwind/);
  expect(tiff.attachments).toMatchObject([{ name: 'b.tif, page 1' }, { name: 'b.tif, page 2', offset: 33 }]);
  expect(placeOf('318.40', tiff)).toEqual(near(AMOUNT.x, AMOUNT.y, 2));
  expect(await Promise.all([heic, tiff, faxed].flatMap(({ attachments }) => attachments.map(shapeOf)))).toEqual([
    'jpeg 64x32',
    'jpeg 667x333',
    'jpeg 667x333',
    'png 600x300',
  ]);
});

test('an image or a scanned page over 10 MB is shrunk, and the pages beside it are not', async () => {
  const size = 10_100_000;
  const image = `<</Subtype/Image/Width 1/Height 1/BitsPerComponent 8/ColorSpace/DeviceGray/Length ${size}>>\nstream\n${'x'.repeat(size)}\nendstream`;
  const scan = pdf([SCAN, '99 0 0 99 0 0 cm /I Do', SCAN, SCAN], { objects: [image], page: '/CropBox[0 0 72 72]' });
  const documents = await read(
    {
      'a.png': Buffer.concat([png, randomBytes(size)]),
      'b.pdf': scan.replaceAll('/Resources<<', '/Resources<</XObject<</I 3 0 R>>'),
    },
    { ocr: false },
  );
  expect(
    documents.flatMap(({ attachments }) => attachments.map(({ name, mediaType }) => `${name} ${mediaType}`)),
  ).toEqual([
    'a.png image/jpeg',
    'b.pdf, page 1 application/pdf',
    'b.pdf, page 2 image/jpeg',
    'b.pdf, pages 3 to 4 application/pdf',
  ]);
});

const reader = new FileReader(FOR_PAGES);
afterAll(() => reader.parsers.close());
const pageOf = (original, page, file) => drawWith(reader, original, { page, file });

test('a page is given as it is shown, also from within an email in a folder', async () => {
  const turned = pdf(['', '1 0 0 rg 0 0 36 72 re f'], { page: '/CropBox[0 0 144 72]/Rotate 90' });
  const mail = { name: 'case/a.eml', bytes: Buffer.from(email([attached('b.pdf', turned)])) };
  const folder = { name: 'case', bytes: Buffer.from(await zipOf([mail])) };
  const [page, ...others] = await Promise.all([
    pageOf(mail, 2, 'b.pdf'),
    pageOf(folder, 1, 'case/a.eml/b.pdf'),
    pageOf({ name: 'a', bytes: await sharp(png).withMetadata({ orientation: 6 }).jpeg().toBuffer() }, 1),
  ]);
  expect(await Promise.all([page, ...others].map(shapeOf))).toEqual(['png 300x600', 'png 300x600', 'png 333x667']);
  const pixels = await sharp(page).raw().toBuffer();
  expect([...pixels.subarray(0, 3), ...pixels.subarray(-3)]).toEqual([255, 0, 0, 255, 255, 255]);
  await expect(pageOf(mail, 3, 'b.pdf')).rejects.toThrow('it has 2 pages');
  await expect(pageOf(mail, 1, 'c.pdf')).rejects.toThrow('it holds no file "c.pdf"');
  await expect(pageOf(mail, 1)).rejects.toThrow('name its file');
});
