import { readEmail } from '../../../documents/email/read-email.ts';
import { seed } from '../../support/seeds.ts';
import { email, PNG, read } from '../fixtures.ts';

const open = (message) => readEmail({ name: 'a.eml', bytes: Buffer.from(seed('a.eml', message)) });
const bodyOf = ({ text }) => text.slice(text.indexOf('\n\n') + 2);
const latin = (text) => Buffer.from(text, 'latin1');

test('attachments are read in their declared charsets, and every warning reaches the document', async () => {
  const file = (type, name) => `Content-Type: ${type}\r\nContent-Disposition: attachment; filename*=utf-8''${name}`;
  const [{ text, warnings }] = await read({
    'a.eml': email([
      ['Content-Type: text/plain', 'One\nDue \uE001 5'],
      [file('text/csv; charset=iso-8859-2', '%C5%81.csv'), latin('\xa3\xf3d\xbc')],
      [file('text/html; charset=koi8-r', 'b.html'), latin('<p>\xe4\xc1<canvas>')],
      [file('text/plain; charset=iso-2022-jp', 'c.txt'), '\x1b$B1_\x1b(B'],
      [file('text/calendar; charset=windows-1250', 'd.ics'), latin('LOCATION:Plze\xf2')],
    ]),
  });
  expect(text.split('\n\n').slice(2)).toEqual([
    '[File: Ł.csv]',
    'Łódź',
    '[File: b.html]',
    'Да',
    '[File: c.txt]',
    '円',
    '[File: d.ics]',
    'LOCATION:Plzeň\n',
  ]);
  expect(warnings).toEqual([
    expect.stringContaining('a.eml has characters that have no known meaning (line 5 of its text)'),
    expect.stringContaining('b.html has a canvas (line 1)'),
  ]);
});

test("one part's styles and open tags do not hide the next", async () => {
  const content = await open(
    email([
      ['Content-Type: text/html', '<style>p{display:none}</style>One<script src=a.js></script><div hidden>'],
      ['Content-Type: text/plain', 'Two  3'],
      ['Content-Type: text/html', '<p>Four'],
    ]),
  );
  expect([bodyOf(content), content.warnings]).toEqual(['One\nTwo  3\nFour', []]);
});

test('an amount that only the plain version has gives a warning', async () => {
  const versions = (html) =>
    open(
      email([
        ['Content-Type: text/plain', 'Pay 12.50'],
        ['Content-Type: text/html', html],
      ]).replace('mixed', 'alternative'),
    );
  expect((await versions('Pay <b>12.50')).warnings).toEqual([]);
  expect((await versions('See our site')).warnings).toEqual([expect.stringContaining('other amounts')]);
});

test('a picture in the body is judged by its size on the screen', async () => {
  const picture = (id, width, height) => {
    const bytes = Buffer.from(PNG);
    bytes.writeUInt32BE(width, 16);
    bytes.writeUInt32BE(height, 20);
    return [`Content-Type: image/png; name=${id}.png\r\nContent-ID: <${id}>`, bytes];
  };
  const html = '<p>See<img src="cid:a"><img src="cid:b"><img src="cid:c" width=80 height=40><img src="cid:d">';
  const pictures = [picture('a', 32, 32), picture('b', 600, 300), picture('c', 800, 400), picture('d', 300, 100)];
  const { enclosed, warnings } = await open(
    email([['Content-Type: text/html', html], ...pictures]).replace('mixed', 'related'),
  );
  expect(enclosed.map(({ name }) => name)).toEqual(['b.png']);
  expect(warnings).toEqual([expect.stringContaining('a small picture in its body (d.png)')]);
});

test('a body in UTF-7 is decoded', async () => {
  expect(bodyOf(await open(email([['Content-Type: text/plain; charset=utf-7', '+AKM-5']])))).toBe('£5');
});

test('a message within a signature is read', async () => {
  const inner = Buffer.from('Content-Type: text/plain\r\n\r\nPay 7');
  const signed = Buffer.concat([
    Buffer.from('308006092a864886f70d010702a08030800201013100308006092a864886f70d010701a08004', 'hex'),
    Buffer.from([inner.length]),
    inner,
    Buffer.alloc(10),
  ]);
  const head = 'From: a@example.com\nContent-Type: application/pkcs7-mime\nContent-Transfer-Encoding: base64';
  expect(bodyOf(await open(`${head}\n\n${signed.toString('base64')}`))).toBe('Pay 7');
  await expect(open(`${head}\n\nAAAA`)).rejects.toThrow('it is encrypted');
});

test.each([
  ['bytes in no known encoding', email([['Content-Type: text/plain', latin('Gr\xfc\xdfe')]])],
  ['an empty attachment (b.pdf)', email([['Content-Type: application/pdf; name=b.pdf', '']])],
  ['no proper end', email([['Content-Type: text/plain', 'Pay 1']]).replace('--edge--', '')],
])('warns of %s', async (what, message) => {
  expect((await open(message)).warnings).toEqual([expect.stringContaining(`a.eml has ${what}`)]);
});
