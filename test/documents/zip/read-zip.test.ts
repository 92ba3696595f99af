import { randomBytes } from 'node:crypto';
import { readAny } from '../../../documents/office/read-any.ts';
import { docx, paragraph, read, texts, zip } from '../fixtures.ts';

const open = (bytes) => readAny({ name: 'a.zip', bytes });
/** Where the directory lists a member. */
const entryOf = (bytes, name) => bytes.lastIndexOf(name) - 46;

test('an archive is one document, in which every file is read or named in a warning', async () => {
  const bytes = zip({
    '10/a.txt': 'Ten',
    '9/a.txt': 'Nine',
    'inner.zip': zip({ 'b.docx': docx(paragraph('Inner')) }),
    'secret.txt': 'Secret',
    'damaged.txt': 'Damaged',
    'empty.txt': '',
    'own.xyz': 'abc',
    '~$lock.docx': 'x',
    '__MACOSX/._a.txt': 'x',
    'noise.bin': Buffer.alloc(99, 1),
  });
  bytes[entryOf(bytes, 'secret.txt') + 8] |= 1;
  bytes[entryOf(bytes, 'damaged.txt') + 16] ^= 1;
  const readers = { xyz: (file) => `${file.bytes}`.toUpperCase() };
  const [{ text, parts, warnings }] = await read({ 'a.dat': bytes }, { readers });
  expect(text.replaceAll('\n\n', ' ')).toBe(
    '[File: 9/a.txt] Nine [File: 10/a.txt] Ten [File: inner.zip] [File: b.docx] Inner [File: own.xyz] ABC',
  );
  expect(parts.map(({ file }) => file)).toContain('inner.zip/b.docx');
  expect(warnings).toEqual(
    [
      'encrypted file (secret.txt)',
      'damaged file (damaged.txt)',
      'empty file (empty.txt)',
      '(~$lock.docx)',
      'Cannot read noise.bin',
    ].map((words) => expect.stringContaining(words)),
  );
});

test.each([
  ['M\x84rz.txt', 'März.txt'],
  ['\x91\xe7\xa5\xe2.txt', 'Счет.txt'],
])('a name in a code page of DOS is read, with a warning', async (written, name) => {
  const { enclosed, warnings } = await open(
    Buffer.from(zip({ 'NAME.txt': 'x' }).toString('latin1').replaceAll('NAME.txt', written), 'latin1'),
  );
  expect([enclosed[0].name, warnings]).toEqual([name, [expect.stringContaining('not Unicode')]]);
});

test('the limits hold for all the archives within one together, and a size that is declared too small is no way round', async () => {
  const many = zip(Object.fromEntries(Array.from({ length: 600 }, (_, index) => [`${index}.txt`, 'x'])));
  const [large, lying] = [zip({ 'a.txt': randomBytes(250_000) }), zip({ 'a.txt': 'Text' })];
  large.writeUInt32LE(201e6, entryOf(large, 'a.txt') + 24);
  lying.writeUInt32LE(2, entryOf(lying, 'a.txt') + 24);
  const files = {
    'a.zip': zip({ '1.zip': many, '2.zip': many }),
    'b.zip': large,
    'c.zip': lying,
    'd.zip': many.subarray(0, 999),
  };
  expect(texts(await read(files))).toEqual(
    ['limit of 1000 files', 'limit of 200 MB', 'a damaged file', 'cut short'].map((words) =>
      expect.stringContaining(words),
    ),
  );
});
