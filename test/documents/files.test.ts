import iconv from 'iconv-lite';
import { at, attached, email, PNG, pdf, read, texts } from './fixtures.ts';

const ids = (documents) => documents.map(({ id }) => id);

describe('encodings', () => {
  const TEXT = 'Café Müller, 12 €\r\n';

  test.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le'])('%s is read with and without a mark', async (encoding) => {
    const documents = await read({ a: iconv.encode(TEXT, encoding), b: iconv.encode(`\uFEFF${TEXT}`, encoding) });
    expect(texts(documents)).toEqual([TEXT, TEXT]);
  });

  test.each([
    ['windows-1252', TEXT],
    ['windows-1251', 'Счет на оплату за услуги по договору, который был подписан в прошлом году'],
    ['shift_jis', 'この請求書のお支払いは、今月の末日までにお願いいたします。'],
  ])('%s is guessed, and the guess is told', async (encoding, text) => {
    const [document] = await read({ 'a.txt': iconv.encode(`${'x '.repeat(40_000)}\n${text}`, encoding) });
    expect(document.text.slice(80_001)).toBe(text);
    expect(document.warnings).toEqual([expect.stringContaining('set input.encoding')]);
  });

  test('a stray byte among UTF-8 is read too', async () => {
    const bytes = Buffer.concat([Buffer.from('Díaz Müller, Señor Çelik, Zo'), Buffer.of(0xeb)]);
    expect(await read({ a: bytes })).toMatchObject([
      { text: 'Díaz Müller, Señor Çelik, Zoë', warnings: [expect.any(String)] },
    ]);
  });

  test("Python's escapes and NaN are read", async () => {
    const [json, line] = await read({
      'a.json': String.raw`["Caf\u00e9\u0022", "\\u00e9"]`,
      'b.jsonl': '{"text": "a: NaN,", "sum": NaN}',
    });
    expect(json.text).toBe(String.raw`["Café\u0022", "\\u00e9"]`);
    expect(line).toMatchObject({ text: 'a: NaN,', input: { sum: null } });
  });

  test('input.encoding settles the files that are not Unicode', async () => {
    const documents = await read({ a: iconv.encode('Łódź', 'cp852'), b: 'Łódź' }, { encoding: 'cp852' });
    expect(documents.map(({ text, warnings }) => [text, warnings])).toEqual(Array(2).fill(['Łódź', undefined]));
    await expect(read({ a: 'x' }, { encoding: 'polish' })).rejects.toThrow('"polish" is unknown');
  });
});

describe('a folder', () => {
  const RESULT = '{"id":"a.txt","status":"completed","data":{"text":"x"},"confidence":1,"fields":{}}\n';

  test("has a file fail alone, under a short id of its own, when its path is past an id's limit", async () => {
    const deep = (letter) => `${letter.repeat(250)}/`.repeat(12);
    const documents = await read({
      [`${deep('a')}x.txt`]: 'x',
      [`${deep('b')}x.jsonl`]: '{"text":"x"}\n',
      'c.txt': 'x',
    });
    expect(documents.map(({ status }) => status)).toEqual(['failed', 'failed', 'pending']);
    expect(ids(documents).map(({ length }) => length)).toEqual([213, 213, 5]);
    expect(documents[0].error.message).toContain("longer than an id's limit");
  });

  test('is read in order, without hidden files, lock files and results', async () => {
    const left = ['.env', '.git/a', '~$a.docx', 'a.txt~', 'a.lock', 'a.BAK', 'x/Thumbs.db', 'pipeline.yaml'];
    const documents = await read({
      ...Object.fromEntries(left.map((name) => [name, 'x'])),
      'out.jsonl': RESULT,
      'out.csv': '\uFEFFid,status,confidence,error,total\r\n',
      'powershell.txt': iconv.encode(`\uFEFF${RESULT}`, 'utf-16le'),
      '10.txt': 'x',
      '9 [ü] #1.pdf': pdf([at(50, 700, 'x')]),
      'empty.docx': '',
    });
    expect(documents.map(({ id, status }) => [id, status])).toEqual([
      ['9 [ü] #1.pdf', 'pending'],
      ['10.txt', 'pending'],
      ['empty.docx', 'skipped'],
    ]);
  });

  test('needs no escapes in a glob, and a file that is named is always read', async () => {
    const files = { 'Scans (1)/a.TXT': 'x', 'Scans (1)/b.md': 'x', '.hidden': 'x' };
    expect(ids(await read(files, {}, ['Scans (1)/*.txt', '.hidden', 'Scans (1)/a.TXT']))).toEqual([
      'Scans (1)/a.TXT',
      '.hidden',
    ]);
    await expect(read(files, {}, ['missing.txt'])).rejects.toThrow('does not exist');
  });

  test('is one case with group, whose parts name the files', async () => {
    const files = {
      'a/1.txt': 'Claim',
      'a/2.pdf': pdf([at(50, 700, 'Bill')]),
      'a/3.png': PNG,
      'a/4.pdf': 'junk',
      'b/1.pdf': 'junk',
      'c/1.txt': ' ',
      'out.jsonl': RESULT,
    };
    const [a, ...others] = await read(files, { group: 'folder' });
    expect(a.text).toBe(
      '[File: 1.txt]\n\nClaim\n\n[File: 2.pdf]\n\nBill\n\n[File: 3.png]\n\n[Image: see the attached file]',
    );
    expect(a.parts).toContainEqual(
      expect.objectContaining({ start: a.text.indexOf('Bill'), page: 1, file: 'a/2.pdf' }),
    );
    expect(a).toMatchObject({
      id: 'a',
      attachments: [{ offset: a.text.indexOf('[Image') }],
      warnings: [expect.stringContaining('a/4.pdf')],
    });
    expect(others).toMatchObject([
      { id: 'b', status: 'failed' },
      { id: 'c', status: 'skipped' },
    ]);
  });
});

describe('readers', () => {
  test('a function reads its extension, in attachments too', async () => {
    const readers = { '.REV': ({ bytes }) => [...`${bytes}`].reverse(), bad: () => 5 };
    const [paged, bad, mail] = await read(
      { 'a.rev': 'ab', 'b.bad': 'x', 'c.eml': email([attached('x.rev', 'yz')]) },
      { readers },
    );
    expect(paged).toMatchObject({
      text: 'b\n\na',
      parts: [
        { start: 0, page: 1 },
        { start: 3, page: 2 },
      ],
    });
    expect(bad.error.message).toContain('must return a string');
    expect(mail.text).toMatch(/z\n\ny$/);
  });

  const module = `export const limit = 1;
    export function read({ bytes }: { bytes: Buffer }) {
      const [order, held] = [String(bytes), [] as Buffer[]];
      while (order === 'hang');
      while (order === 'swell') held.push(Buffer.alloc(1e8, 1));
      if (order === 'crash') process.exit(1);
      if (order === 'throw') throw new Error('no good');
      return order.toUpperCase();
    }`;
  const readAll = (orders, input = {}) =>
    read(
      { '.r.ts': module, ...Object.fromEntries(orders.map((order, index) => [`${index}.x`, order])) },
      { readers: { x: './.r.ts#read' }, ...input },
    );

  test('one that crashes, throws or swells costs only its file', async () => {
    expect(texts(await readAll(['crash', 'a', 'throw', 'swell', 'b']))).toEqual([
      expect.stringContaining('0.x: its parser crashed'),
      'A',
      'Cannot read 2.x: its reader failed: no good.',
      expect.stringContaining('limit of 2000 MB of memory'),
      'B',
    ]);
  });

  test('one that hangs is stopped', async () => {
    expect(texts(await readAll(['hang'], { timeout: '1s' }))).toEqual([
      expect.stringContaining('longer than the limit of 1 s'),
    ]);
  });

  test('a reference to something else is refused', async () => {
    await expect(readAll(['a'], { readers: { x: './.r.ts#limit' } })).rejects.toThrow('is not a function');
  });
});
