import { folderWith, jsonl, launch } from '../../support/project.ts';

const KNOWN = jsonl([
  { id: 1, name: 'Café Müller GmbH', vat: 'DE1' },
  { id: 2, name: 'Kestrel Labs', vat: 'GB2' },
]);

function match(files, ...args) {
  const { folder } = folderWith({ 'known.jsonl': KNOWN, ...files });
  return launch('tercet.js', ['match', ...args], { cwd: folder }).ended;
}

test('a bad line does not stop the others, and a table in another encoding and separator matches too', async () => {
  const files = {
    'mentions.jsonl': '{"id":"a","name":"CAFE MUELLER"}\n{"id":\n{"id":"c","name":"Osprey","vat":"gb 2"}\n',
    'known.csv': Buffer.from('\ufeffID;Name;VAT\r\n1;Café Müller GmbH;DE1\r\n2;Kestrel Labs;GB2\r\n', 'utf16le'),
  };

  const { status, lines } = await match(files, 'mentions.jsonl', '--known', 'known.csv', '--by', 'name,vat:exact');

  expect([status, lines]).toMatchObject([
    1,
    [
      { id: 'a', match: '1' },
      { id: 'mentions.jsonl:2', match: null, error: { kind: 'input' } },
      { id: 'c', match: '2' },
    ],
  ]);
});

test.each([
  [{ 'known.jsonl': KNOWN + KNOWN }, [], 'repeats the id'],
  [{ 'known.jsonl': '' }, [], 'known.jsonl has no rows'],
  [{ 'known.jsonl': '{"name":"Kestrel"}\n' }, [], 'has no "id"'],
  [{ 'known.jsonl': '{"id":1,"name":""}\n' }, [], 'is empty in "name"'],
  [{}, ['--by', 'town'], 'No mention has the field "town"'],
])('what would give wrong links is refused (%#)', async (files, flags, words) => {
  const outcome = await match(
    { 'm.jsonl': '{"id":1,"name":"Kestrel"}', ...files },
    'm.jsonl',
    '--known',
    'known.jsonl',
    ...flags,
  );

  expect(outcome).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(words) });
});
