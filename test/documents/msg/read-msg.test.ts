import { burn } from '@kenjiuno/msgreader/lib/Burner.js';
import { readAny } from '../../../documents/office/read-any.ts';
import { seed } from '../../support/seeds.ts';
import { attached, email, read, texts } from '../fixtures.ts';

/** @param properties by their tag. A number goes into the table of properties, and an object is a folder. */
function msg(properties) {
  const entries = [];
  const add = (entry) => entries.push(entry) - 1;
  const stream = (name, bytes) =>
    add({ name, type: 2, length: bytes.length, binaryProvider: () => new Uint8Array(bytes) });
  function folder(name, contents, type = 1) {
    const [children, table] = [[], [Buffer.alloc(type === 5 ? 32 : 8)]];
    const index = add({ name, type, length: 0, children });
    for (const [tag, value] of Object.entries(contents)) {
      if (typeof value === 'number') table.push(Buffer.from(new Uint32Array([Number(`0x${tag}`), 0, value, 0]).buffer));
      else if (value.constructor === Object) children.push(folder(tag, value));
      else children.push(stream(`__substg1.0_${tag}`, Buffer.from(value, tag.endsWith('1F') ? 'utf16le' : 'latin1')));
    }
    children.push(stream('__properties_version1.0', Buffer.concat(table)));
    return index;
  }
  folder('Root Entry', properties, 5);
  return Buffer.from(burn(entries));
}

const open = (properties) => readAny({ name: 'a.msg', bytes: seed('a.msg', msg(properties)) });
const rtfBody = (rtf) => ({ '10090102': `\0\0\0\0\0\0\0\0MELA\0\0\0\0${rtf}` });

test('a message gives the text of its EML, with its attachments and the messages in it', async () => {
  const html = '<table><tr><td>Qty<td>Price<tr><td>2<td>15.00</table>';
  const head = {
    '0037001F': 'März',
    '0C1A001F': 'Billing',
    '0C1F001F': '/O=FIRM/CN=B',
    '5D01001F': 'billing@example.com',
  };
  const [ofEml, ofMsg] = texts(
    await read({
      'a.eml': email([
        ['Content-Type: text/html', html],
        attached('b.txt', 'Note'),
        attached('Old.eml', email([['Content-Type: text/plain', 'Before']], 'in')),
      ]),
      'b.bin': msg({
        ...head,
        '10130102': html,
        '__attach_version1.0_#00000000': { '3707001F': 'b.txt', '37010102': 'Note' },
        '__attach_version1.0_#00000001': {
          '3001001F': 'Old',
          '__substg1.0_3701000D': { ...head, '1000001F': 'Before' },
        },
      }),
    }),
  );
  expect(ofMsg).toContain('| 2 | 15.00 |');
  expect(ofMsg).toBe(ofEml);
});

test('strings are read in the code page of the message, and the date as the sender wrote it', async () => {
  const { text, warnings } = await open({
    '3FFD0003': 1251,
    '0037001E': '\xd1\xf7\xe5\xf2',
    '1000001E': '\xc4\xe0',
    '007D001E': 'Date: Fri, 1 Mar 2024\r\n 00:30:00 +0300\r\n',
    '__recip_version1.0_#00000000': { '0C150003': 2, '3001001E': '\xdf\xed, A', '39FE001E': 'a@example.com' },
  });
  expect([text, warnings]).toEqual([
    'Cc: Ян, A <a@example.com>\nDate: Fri, 1 Mar 2024 00:30:00 +0300\nSubject: Счет\n\nДа',
    [],
  ]);
});

test('a body in RTF is read, and so is the HTML that RTF wraps', async () => {
  const wrapped = String.raw`{\rtf1\ansi\ansicpg1252\fromhtml1{\fonttbl{\f0 Arial;}}{\*\htmltag <p>}\htmlrtf {\b no\htmlrtf0 5 \'80{\*\htmltag <sup>}2\htmlrtf }\htmlrtf0{\*\htmltag </sup>}}`;
  expect((await open(rtfBody(wrapped))).text).toBe('5 €^2');
  const rich = String.raw`{\rtf1\ansi Due {\strike 40}{\v secret}\par\intbl a\cell\cell 3\cell\row\pard End}`;
  const { text, warnings } = await open({ ...rtfBody(rich), '1000001F': 'Due 40 a 3' });
  expect([text, warnings]).toEqual(['Due ~~40~~\n\n| a |  | 3 |\n\nEnd', [expect.stringContaining('hidden text')]]);
});

test('what is not read gives a warning', async () => {
  const { warnings } = await open({
    '001A001F': 'IPM.Appointment',
    '__attach_version1.0_#00000000': { '37050003': 6, '3001001F': 'Sheet' },
    '__attach_version1.0_#00000001': { '37050003': 7, '3707001F': 'cloud.pdf' },
  });
  expect(warnings).toEqual(
    ['not a mail', 'embedded object', 'stored elsewhere (cloud.pdf)'].map((words) => expect.stringContaining(words)),
  );
});

test('a file that is cut short or encrypted is refused', async () => {
  const whole = msg({ '1000001F': 'Text '.repeat(2000) });
  await expect(readAny({ name: 'a.msg', bytes: whole.subarray(0, whole.length / 2) })).rejects.toThrow('cut short');
  const entries = [
    { name: 'Root Entry', type: 5, length: 0, children: [1] },
    { name: 'EncryptedPackage', type: 2, length: 1, binaryProvider: () => new Uint8Array(1) },
  ];
  await expect(readAny({ name: 'a.xlsx', bytes: Buffer.from(burn(entries)) })).rejects.toThrow('password');
});
