import fc from 'fast-check';
import { stringifyJson } from '../../../shared/json/text.ts';
import { readReply } from '../../../shared/replies/read-reply.ts';
import { toSchema } from '../../../shared/schema/to-schema.ts';

const schema = toSchema({ note: 'string?', total: 'number?', lines: [{ note: 'string?' }] });
const answer = '{"total": 2, "lines": []}';
const draft = '{"total": 1, "lines": []}';
const fenced = (json) => `\`\`\`json\n${json}\n\`\`\``;

test.each([
  `\uFEFF${answer}`,
  fenced(answer),
  `\`\`\`\n${answer}`,
  `It's in {this} form [1], as {total: number} says [see below]: ${answer}. That's all [2].`,
  `In [1, 5) it's like ${draft}:\n${fenced(answer)}`,
  `<think>Maybe ${fenced(draft)}</think>${answer}`,
  `[THINK]${draft}[/THINK]\n${answer}`,
  `Maybe ${draft}, or {"total": </think>${answer}`,
  `Maybe {"total\n</think>\n${answer}`,
  `${answer}\n<reasoning>Not ${draft}</reasoning>`,
  `{"type": "object"}\n${answer}\nAgain: ${answer}`,
  `{total: 2, // the sum\n 'lines': [/* none */], note: None,}`,
])('finds the answer in %j', (text) => {
  expect(readReply(text, schema)).toEqual({ value: { total: 2, lines: [] } });
});

test.each([
  ['', 'empty'],
  ["I can't help with that.", 'no JSON'],
  ['Nothing [] to say {} here.', 'no JSON'],
  [`<think>${draft}</think>`, 'no JSON'],
  [`<think>${draft}`, 'cut off'],
  [`${fenced(draft)}\nNo, rather: {"total": 2, "li`, 'cut off'],
  [fenced('{"lines": [{"note": "a"}'), 'cut off'],
  [`${draft}\n${answer}`, 'several'],
  [`${draft}\n{"total": true}`, 'several'],
  ['{"lines": []}, "total": 2}', 'do not enclose'],
  ['"total": 2, "rest": {"lines": []}', 'do not enclose'],
  ['{"lines": [{"note": "a"}, ...]}', 'not valid JSON'],
  ['{"lines": [{"note": "a"}, // ... 40 more\n]}', 'left out'],
  ['{"total": , "lines": []}', 'not valid JSON'],
  ['{"total": 1,234, "lines": []}', 'not valid JSON'],
  ['{"total": 1 234, "lines": []}', 'not valid JSON'],
])('%j is a parse fault', (text, problem) => {
  expect(readReply(text, schema)).toEqual({ fault: 'parse', problems: [expect.stringContaining(problem)] });
});

test('repair keeps the text of strings and every digit', () => {
  const { value } = readReply(
    `{note: 'a "b" it\\'s\nC:\\docs // x', total: 12345678901234567890.10, lines: [],}`,
    schema,
  );
  expect(value.note).toBe('a "b" it\'s\nC:\\docs // x');
  expect(stringifyJson(value.total)).toBe('12345678901234567890.10');
});

const awkward = fc.string({
  unit: fc.constantFrom('```', '<think>', '</think>', '\n', '"', "'", '\\', '{', '}', '[]', ',]', '//', 'é'),
});
const records = fc.record({ note: awkward, lines: fc.array(fc.record({ note: awkward }), { maxLength: 3 }) });

test('valid JSON comes back unchanged, whatever its strings hold and whatever surrounds it', () => {
  fc.assert(
    fc.property(records, (record) => {
      const json = JSON.stringify(record);
      for (const text of [json, fenced(json), `<think>${draft}</think>Here: ${json} Done.`]) {
        expect(readReply(text, schema)).toEqual({ value: record });
      }
    }),
    { seed: 3 },
  );
});

test('a reply that is cut anywhere is a parse fault', () => {
  fc.assert(
    fc.property(records, fc.constantFrom('', 'Here: ', '```json\n'), fc.constantFrom(0, 2), (record, lead, indent) => {
      const json = JSON.stringify(record, null, indent);
      const faults = Array.from(json, (_, length) => readReply(lead + json.slice(0, length), schema).fault);
      expect(new Set(faults)).toEqual(new Set(['parse']));
    }),
    { seed: 3, numRuns: 40 },
  );
});

test.each([
  ['deep lists', '['.repeat(100_000) + ']'.repeat(100_000)],
  ['a long number in deep lists', `${'['.repeat(100_000)}12345678901234567890${']'.repeat(100_000)}`],
  ['open braces', '{'.repeat(500_000)],
  ['open tags', '<think>'.repeat(100_000)],
  ['open comments', '{/* </think>\n'.repeat(50_000)],
  ['many pieces', '{"a":1} '.repeat(100_000)],
  ['too much text', `${answer}${' '.repeat(8_000_000)}`],
])('%s give a parse fault', (_name, text) => {
  expect(readReply(text, schema).fault).toBe('parse');
});
