import { createHash } from 'node:crypto';
import { at, attached, docx, email, PNG, paragraph, pdf, read, texts, xlsx, zip } from './fixtures.ts';

describe('DOCX', () => {
  test('has its header, tables and notes, with tracked changes accepted', async () => {
    const cell = (text) => `<w:tc>${paragraph(text)}</w:tc>`;
    const body = `<w:p><w:r><w:t>Pay </w:t></w:r><w:del><w:r><w:delText>10</w:delText></w:r></w:del>
      <w:ins><w:r><w:t>12 &amp; tax</w:t><w:footnoteReference w:id="1"/></w:r></w:ins></w:p>
      <w:tbl><w:tr>${cell('Rent')}${cell('')}${cell('900')}</w:tr></w:tbl>
      <w:sectPr><w:headerReference r:id="r0"/></w:sectPr>`;
    const parts = {
      header: `<w:hdr>${paragraph('Invoice 7')}</w:hdr>`,
      footnotes: `<w:footnotes><w:footnote w:id="1">${paragraph('Net')}</w:footnote></w:footnotes>`,
    };
    expect(texts(await read({ 'a.doc': docx(body, parts) }))).toEqual([
      'Invoice 7\n\nPay 12 & tax[^1]\n\n| Rent |  | 900 |\n\n[^1]: Net',
    ]);
  });

  test('numbers its clauses', async () => {
    const level = (depth, style, text) =>
      `<w:lvl w:ilvl="${depth}"><w:numFmt w:val="${style}"/><w:lvlText w:val="${text}"/></w:lvl>`;
    const numbering = `<w:numbering><w:abstractNum w:abstractNumId="0">${level(0, 'upperRoman', '%1.')}
      ${level(1, 'lowerLetter', '%1(%2)')}</w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num></w:numbering>`;
    const body = [0, 1, 1, 0, 1].map((depth) =>
      paragraph('x', `<w:numPr><w:ilvl w:val="${depth}"/><w:numId w:val="1"/></w:numPr>`),
    );
    expect(texts(await read({ 'a.docx': docx(body.join(''), { numbering }) }))).toEqual([
      'I. x\nI(a) x\nI(b) x\nII. x\nII(a) x',
    ]);
  });

  test('that holds only a picture is a scan', async () => {
    const [document] = await read({ 'a.docx': docx('<w:p/>', { image: PNG }) });
    expect(document).toMatchObject({ status: 'pending', attachments: [{ base64: PNG.toString('base64') }] });
  });
});

test('XLSX keeps what its numbers mean, and leaves out hidden sheets', async () => {
  const cells = [
    [45352, 14],
    [45352.5, 'd/m/yy h:mm'],
    [0.075, 9],
    null,
    [501, '00000'],
    ['0.30000000000000004'],
    [1.239, '0.00 [$€-407]'],
    [1.5, 46],
    'a_x000D_\nb',
  ];
  const files = {
    'a.xlsx': xlsx({ Costs: [cells], '.old': [['gone']] }),
    'b.xlsx': xlsx({ Mac: [[[0, 14]]] }, 'date1904="1"'),
  };
  expect(texts(await read(files))).toEqual([
    '[Sheet: Costs]\n| 2024-03-01 | 2024-03-01 12:00:00 | 7.5% |  | 00501 | 0.3 | 1.239 € | 36:00:00 | a b |',
    '[Sheet: Mac]\n| 1904-01-01 |',
  ]);
});

test.each([{}, { rows: true }])('a formula without its result is told, wherever it stands (%j)', async (input) => {
  const [header, sum] = [['Item', 'Cost'], { formula: 'SUM(B2:B2)' }];
  const files = {
    'beside.xlsx': xlsx({ Costs: [header, ['Ink', sum]] }),
    'below.xlsx': xlsx({ Costs: [header, ['Ink', [5]], [null, sum]] }),
    'alone.xlsx': xlsx({ Costs: [[sum]] }),
  };
  expect((await read(files, input)).map(({ warnings }) => warnings)).toEqual(
    Array(3).fill([expect.stringContaining('saved without its result')]),
  );
});

test('a workbook without the named sheet fails alone', async () => {
  const files = { 'a.xlsx': xlsx({ Cost: [['a']] }), 'b.xlsx': xlsx({ Notes: [['a']], Costs: [['b']] }) };
  expect(texts(await read(files, { sheet: 'costs' }))).toEqual([
    'Cannot read a.xlsx: it has no sheet "costs", which input.sheet names. Did you mean "Cost"?',
    '[Sheet: Costs]\n| b |',
  ]);
});

test('HTML is read as it is seen, in the encoding that it declares', async () => {
  const html = `<!DOCTYPE html><meta charset="windows-1251"><style>p {}</style><script>1 < 2</script><h1>\xd1\xf7\xe5\xf2</h1>
    <p>5&nbsp;m<sup>2</sup> <b>n</b>et<br>next<span style="display: none">unseen</span><ol start=3><li>a<li>b</ol>
    <table><tr><td><table><tr><th>Item<th>Debit<th>Credit<tr><td colspan=2><p>Refund<td>12</table></table>`;
  const [document] = await read({ 'export.xls': Buffer.from(html, 'latin1') });
  expect(document.text).toBe('Счет\n\n5 m^2 net\nnext\n\n3. a\n4. b\n\n| Item | Debit | Credit |\n| Refund |  | 12 |');
  expect(document.warnings).toBeUndefined();
});

describe('an email', () => {
  const HEAD = 'From: Billing <billing@example.com>\nSubject: März';

  test('comes with its attachments, and warns of one that cannot be read', async () => {
    const [document] = await read({
      message: email([
        ['Content-Type: text/html', '<p>See <b>these</b>'],
        attached('a.pdf', pdf([at(50, 700, 'One'), at(50, 700, 'Two')])),
        attached('broken.docx', 'PK\x03\x04 and no more'),
        attached('sent.eml', email([attached('photo.png', PNG)])),
      ]),
    });
    const { text, parts, attachments, warnings } = document;
    const partAt = (words) => parts.findLast(({ start }) => start <= text.indexOf(words));
    expect(text.startsWith(`${HEAD}\n\nSee these\n\n[File: a.pdf]\n\nOne`)).toBe(true);
    expect(partAt('these')).toEqual({ start: 0 });
    expect(partAt('Two')).toMatchObject({ start: text.indexOf('Two'), page: 2, file: 'a.pdf' });
    expect(partAt('[Image').file).toBe('sent.eml/photo.png');
    expect(attachments).toMatchObject([{ name: 'photo.png', mediaType: 'image/png', offset: text.indexOf('[Image') }]);
    expect(warnings).toEqual([expect.stringMatching(/^Cannot read broken.docx: it is corrupt/)]);
  });

  test('is followed only so deep', async () => {
    let message = email([['Content-Type: text/plain', 'innermost']]);
    for (let depth = 0; depth < 11; depth++) message = email([attached('sent.eml', message)]);
    const [{ text, warnings }] = await read({ 'a.eml': message });
    expect(text).not.toContain('innermost');
    expect(warnings).toEqual([expect.stringContaining('deeper than the limit of 10')]);
  });

  test('is not lost in a mailbox', async () => {
    const entry = `From billing@example.com Fri Mar  1 10:00:00 2024\n${email([['Content-Type: text/plain', 'Hello']])}\n`;
    expect(texts(await read({ one: entry, two: entry + entry }))).toEqual([
      `${HEAD}\n\nHello`,
      expect.stringContaining('mailbox'),
    ]);
  });
});

test('JSON, XML, Markdown and CSV stay as they are written', async () => {
  const files = {
    'a.csv': 'a;b\r\n1;2',
    'b.json': '{"text": "x"}\n',
    'c.md': '# <b>x</b>',
    'd.txt': 'From: me\nTo: you\n\nHi',
    'e.xml': '<a n="1"/>',
  };
  expect(texts(await read(files))).toEqual(Object.values(files));
});

test('a bad file fails alone, with its name and cause', async () => {
  const noise = createHash('shake256', { outputLength: 700_000 }).digest('base64');
  const [bomb, damaged] = [docx(paragraph(noise)), docx(paragraph(noise))];
  damaged[300_000] ^= 1;
  bomb.writeUInt32LE(600e6, bomb.lastIndexOf('word/document.xml') - 22);
  const compound = Buffer.concat([Buffer.from('d0cf11e0a1b11ae1', 'hex'), Buffer.alloc(500)]);
  const cases = {
    'a.docx': [bomb, 'unpacked, it is larger than the limit of 500 MB'],
    'b.docx': [zip({ 'word/document.xml': '<w:document><w:p>' }), 'corrupt'],
    'd.xls': [compound, 'corrupt'],
    'e.zip': [zip({ mimetype: 'application/epub+zip' }), 'a kind that is not known'],
    'f.html': ['<div>'.repeat(100_000), 'deeper than the limit of 1000'],
    'g.png': [PNG.subarray(0, 40), 'cut short'],
    'h.tif': [Buffer.concat([Buffer.from('II*\0'), Buffer.alloc(99)]), 'corrupt'],
    'i.bin': [Buffer.from(Array.from({ length: 999 }, (_, index) => index * 7)), 'format is unknown'],
    'i.bmp': [Buffer.concat([Buffer.from('BM1234\0\0\0\0'), Buffer.alloc(999, 0xff)]), 'Convert it to PNG'],
    'j.docx': [damaged, 'corrupt'],
  };
  const documents = await read(Object.fromEntries(Object.entries(cases).map(([name, [content]]) => [name, content])));
  expect(documents.map(({ error }) => error)).toEqual(
    Object.entries(cases).map(([name, [, cause]]) => ({
      step: null,
      kind: 'input',
      message: expect.stringMatching(`^Cannot read ${name}: .*${cause}`),
    })),
  );
});
