import { join } from 'node:path';
import { readCases } from '../../../client/evaluation/cases.ts';
import { openCases } from '../../../client/evaluation/documents.ts';
import { loadPipeline } from '../../../loader/load.ts';
import { invoicePipeline } from '../../support/invoices.ts';
import { folderWith, jsonl } from '../../support/project.ts';

async function read(files, path = '.', settings = {}) {
  const notices = [];
  const cases = await readCases(join(folderWith(files).folder, path), (notice) => notices.push(notice));
  const documents = [];
  for await (const one of await openCases(cases, await loadPipeline(invoicePipeline('p', settings))))
    documents.push(one);
  return { cases, documents, notices };
}

test('a line has a text, or a file beside it, and its gold stays out of the document', async () => {
  const lines = [
    { id: 1, text: 'inline', file: 'unread.pdf', gold: 'SECRET', stepGold: { sort: 'SECRET' }, shop: 'x' },
    { id: 'b', file: 'b.txt', gold: 'SECRET', question: 'first' },
    { id: 'c', file: 'c.txt', gold: null },
    { id: 'd', text: null, file: 'b.txt', gold: 'SECRET', question: 'second' },
  ];
  const files = { 'set/cases.jsonl': jsonl(lines), 'set/b.txt': 'B', 'set/c.txt': 'C' };
  const { documents } = await read(files, 'set/cases.jsonl');
  expect(documents.map(({ id, text, input }) => [id, text, input])).toEqual([
    ['1', 'inline', { shop: 'x' }],
    ['b', 'B', { question: 'first' }],
    ['c', 'C', null],
    ['d', 'B', { question: 'second' }],
  ]);
});

test("cases may use the pipeline's own keys, or the plain ones", async () => {
  const lines = [
    { ref: 'a', body: 'A', gold: 1 },
    { id: 'b', text: 'B', gold: 2 },
  ];
  const { documents } = await read({ 'c.jsonl': jsonl(lines) }, 'c.jsonl', { input: { id: 'ref', text: 'body' } });
  expect(documents.map(({ id, text }) => id + text)).toEqual(['aA', 'bB']);
});

test('a folder pairs files and folders with the gold beside them, and tells what has none', async () => {
  const { cases, documents, notices } = await read({
    'a.txt': 'A',
    'a.gold.json': { n: 1 },
    'a.steps.gold.json': { sort: 'bill' },
    'b.md': 'B',
    'b.txt': 'no gold',
    'b.md.gold.json': { n: 2 },
    'claim/form.txt': 'Form',
    'claim/form.gold.json': { n: 'SECRET' },
    'claim/letter.txt': 'Letter',
    'claim.gold.json': { n: 3 },
  });
  const byGold = Object.fromEntries(cases.map(({ gold }, at) => [gold.n, documents[at].text]));
  expect(byGold).toEqual({ 1: 'A', 2: 'B', 3: expect.stringMatching(/Form.*Letter/s), SECRET: 'Form' });
  expect(byGold[3]).not.toContain('SECRET');
  expect(cases[0].stepGold).toEqual({ sort: 'bill' });
  expect(notices).toEqual([expect.stringMatching(/left out: 1, such as .*b\.txt/)]);
});

test.each([
  ['{"text": "a", "gold": 1}\n{"text": ', /c\.jsonl:2 is not valid JSON/],
  ['{"text": "a"}', /c\.jsonl:1 has no "gold"/],
  ['{"gold": 1}', /needs the document under the key "text"/],
  ['{"file": "gone.txt", "gold": 1}', /gone\.txt: it does not exist/],
  ['{"file": "a.gold.json", "gold": 1}', /must name a document/],
  ['{"file": "c.jsonl", "gold": 1}', /is not one document/],
  ['{"text": "a", "gold": 1, "stepGold": []}', /must be an object/],
  ['\n', /There are no cases/],
])('refuses %j', async (content, message) => {
  await expect(read({ 'c.jsonl': content }, 'c.jsonl')).rejects.toMatchObject({
    kind: 'usage',
    message: expect.stringMatching(message),
  });
});

test.each([
  [{ 'a.gold.json': {} }, /has no document beside it/],
  [{ 'a.gold.json': {}, 'a.txt': 'A', 'a.md': 'A' }, /Name it after one/],
  [{ 'a.steps.gold.json': {}, 'a.txt': 'A' }, /Give the gold of the output too/],
])('refuses the folder %j', async (files, message) => {
  await expect(read(files)).rejects.toThrow(message);
});
