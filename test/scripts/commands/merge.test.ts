import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { mergeCommand } from '../../../scripts/commands/merge.ts';

const folder = mkdtempSync(join(tmpdir(), 'tercet-merge-'));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => jest.restoreAllMocks());

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

async function run(lines, flags = {}) {
  const [stdout, stderr] = [process.stdout, process.stderr].map((stream) =>
    jest.spyOn(stream, 'write').mockReturnValue(true),
  );
  const status = await mergeCommand(file('in.jsonl', lines.join('\n')), flags);
  const [output, messages] = [stdout, stderr].map((spy) => spy.mock.calls.map(([text]) => text).join(''));
  jest.restoreAllMocks();
  return {
    status,
    output,
    messages,
    results: output
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  };
}

const prices = JSON.stringify({ id: 'p', text: null, answers: [10, 12, 12].map((price) => ({ value: { price } })) });

test('writes a line for each, and long numbers keep their digits', async () => {
  const { status, output, results } = await run([
    prices,
    '',
    '{"id":12345678901234567891,"answers":[{"value":0.12345678901234567891}]}',
  ]);
  expect(status).toBe(0);
  expect(Object.keys(results[0])).toEqual(['id', 'data', 'confidence', 'fields', 'disputes']);
  expect(results[0].data).toEqual({ price: 12 });
  expect(output).toContain('{"id":12345678901234567891,"data":0.12345678901234567891,');
});

test('a bad line gets an error and stops no other', async () => {
  const { status, results, messages } = await run(['{oops', '[]', '{"id":"x","answers":[]}', prices]);
  expect(status).toBe(1);
  expect(results.map(({ id, error }) => [id.replace(folder, '').slice(-10), error?.message])).toEqual([
    ['in.jsonl:1', expect.stringContaining('not valid JSON')],
    ['in.jsonl:2', expect.stringContaining('not an object')],
    ['x', expect.stringContaining('nothing to vote on')],
    ['p', undefined],
  ]);
  expect(messages).toContain('3 lines could not be merged');
});

test("an answer's control characters do not reach the terminal", async () => {
  const value = 'a\u009b2J\u202eb';
  const { output, results } = await run([JSON.stringify({ answers: [{ value }] })]);
  expect(output).toContain(String.raw`"a\u009b2J\u202eb"`);
  expect(results[0].data).toBe(value);
});

test('flags name a threshold, a schema and a resolver', async () => {
  const data = async (flags) => (await run([prices], { threshold: '1', ...flags })).results[0].data;
  expect(await data({})).toEqual({});
  expect(await data({ schema: file('schema.yaml', 'price: number') })).toEqual({ price: 12 });
  const module = file('rules.ts', 'export const lowest = (_: string, values: number[]) => Math.min(...values);');
  expect(await data({ resolver: `${module}#lowest` })).toEqual({ price: 10 });
});

test.each([[{ threshold: 'half' }], [{ threshold: '' }], [{ resolver: 'best' }], [{ schema: 'missing.json' }]])(
  '%j is wrong usage',
  async (flags) => {
    await expect(run([prices], flags)).rejects.toMatchObject({ kind: 'usage' });
  },
);
