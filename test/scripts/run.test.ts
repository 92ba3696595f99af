import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  CLAUDE,
  GPT,
  invoice,
  invoiceProject,
  invoices,
  invoiceText,
  numberIn,
  readInvoice,
} from '../support/invoices.ts';
import { jsonl, launch } from '../support/project.ts';

test('votes over rotating models, prints a line per document and stores related rows', async () => {
  const { run, simulator, sql } = await invoiceProject(3, { models: { gpt: GPT, claude: CLAUDE } });
  simulator.reply = (call) => ({
    json: { ...invoice(numberIn(call)), ...(call.provider === 'anthropic' && { total: 1 }) },
  });

  const { status, lines, stderr } = await run();

  expect(status).toBe(0);
  expect(lines.map(({ id, data }) => [id, data])).toEqual([0, 1, 2].map((at) => [`doc-${at}`, invoice(at)]));
  const start = invoiceText(1).indexOf('8.25');
  expect(lines[1]).toMatchObject({
    status: 'completed',
    fields: { '/total': { votes: 2, of: 3, evidence: { start, end: start + 4 } }, '/lines/1/amount': { votes: 3 } },
    steps: { invoice: { status: 'completed' }, save: { status: 'completed' } },
    warnings: [],
    error: null,
  });
  expect(
    simulator.calls
      .filter((call) => numberIn(call) === 1)
      .map((call) => call.provider)
      .sort(),
  ).toEqual(['anthropic', 'openai', 'openai']);
  expect(simulator.calls.every((call) => call.schema && call.user.includes(invoiceText(numberIn(call))))).toBe(true);
  expect(stderr).toMatch(/completed after .*3 of 3 documents done; 9 model calls; cost \$0\.00\d+/);
  expect(
    await sql(`SELECT description, amount FROM invoice_lines AS line JOIN invoice ON invoice._id = line._parent_id
               WHERE number = 'INV-2' ORDER BY line._position`),
  ).toEqual([
    { description: 'Paper', amount: '2.25' },
    { description: 'Ink', amount: '7' },
  ]);
});

test('pays again only for what changed', async () => {
  const { run, write, configure, simulator, sql } = await invoiceProject(4);
  const first = await run();
  expect(simulator.callCount).toBe(12);

  configure({ models: { renamed: { ...GPT, concurrency: 5 } } });
  const again = await run();
  expect([again.stdout, simulator.callCount]).toEqual([first.stdout.replaceAll('inserted', 'unchanged'), 12]);
  expect(again.stderr).toContain('0 model calls, 12 from the cache');

  write('docs.jsonl', jsonl([...invoices(3), { id: 'doc-3', text: invoiceText(30) }]));
  await run();
  expect(simulator.calls.slice(12).map(numberIn)).toEqual([30, 30, 30]);
  expect(await sql('SELECT number FROM invoice ORDER BY _document')).toEqual(
    [0, 1, 2, 30].map((at) => ({ number: `INV-${at}` })),
  );

  await run('--no-cache');
  expect(simulator.callCount).toBe(27);
  configure({ extract: { instructions: 'Be exact.' } });
  await run();
  expect(simulator.callCount).toBe(39);
});

test('asks again with the errors, and a document that never fits fails alone and is not cached', async () => {
  const { run, simulator, sql, tercet, name } = await invoiceProject(3, { extract: { revisions: 1, maxAttempts: 2 } });
  simulator.reply = (call) => {
    const isWrong = numberIn(call) === 2 || (numberIn(call) === 1 && call.messages.length === 1);
    return isWrong ? { json: { ...invoice(1), total: 'a lot' } } : readInvoice(call);
  };

  const { status, lines, stderr } = await run('--job-id', name);

  expect(status).toBe(1);
  expect(lines.map((line) => line.status)).toEqual(['completed', 'completed', 'failed']);
  expect(lines[2]).toMatchObject({
    data: null,
    error: { step: 'invoice', kind: 'validation', message: expect.stringContaining('/total') },
    steps: { invoice: { status: 'failed' }, save: { status: 'skipped' } },
  });
  expect(stderr).toContain('doc-2 failed in step invoice');
  const [, asked] = simulator.calls.filter((call) => numberIn(call) === 1);
  expect(asked.messages.map(({ role }) => role)).toEqual(['user', 'assistant', 'user']);
  expect(asked.messages[2].text).toContain('/total');
  expect([simulator.callCount, (await sql('SELECT FROM invoice')).length]).toEqual([5, 2]);
  expect((await tercet('results', name, '--failed')).lines.map(({ id }) => id)).toEqual(['doc-2']);

  simulator.reply = readInvoice;
  expect((await run()).status).toBe(0);
  expect(simulator.callCount).toBe(6);
});

test('takes files, folders, globs and standard input, in order', async () => {
  const { write, folder, env, simulator } = await invoiceProject(0);
  write('in/10.txt', invoiceText(10));
  write('in/9 é.md', Buffer.from(`\uFEFF${invoiceText(9)}`, 'utf16le'));
  write('in/.hidden.txt', invoiceText(1));
  write('in/empty.txt', ' \n');
  write('in/photo.png', Buffer.from(Array.from({ length: 500 }, (_, at) => (at * 7) % 256)));
  write('in/out.jsonl', 'the output of an earlier run');
  write('more/a.jsonl', `${JSON.stringify({ text: invoiceText(3) })}\r\n\r\n{oops\r\n`);
  const args = ['run', 'pipeline.yaml', 'in', 'more/*.jsonl', '-', 'in/10.txt', '--output', 'in/out.jsonl'];

  const input = jsonl([{ id: 7, text: `${invoiceText(7)}\u0000\ud800` }]);
  const { status, stdout } = await launch('tercet.js', args, { cwd: folder, env, input }).ended;

  const lines = readFileSync(join(folder, 'in/out.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines.map((line) => [line.id, line.status, line.data?.number ?? line.error?.kind])).toEqual([
    ['in/9 é.md', 'completed', 'INV-9'],
    ['in/10.txt', 'completed', 'INV-10'],
    ['in/empty.txt', 'skipped', undefined],
    ['in/photo.png', 'failed', 'input'],
    ['more/a.jsonl:1', 'completed', 'INV-3'],
    ['more/a.jsonl:3', 'failed', 'input'],
    ['7', 'completed', 'INV-7'],
  ]);
  expect([status, stdout, simulator.callCount]).toEqual([1, '', 12]);
});

test('keeps every digit from the reply to the result line and the table', async () => {
  const { run, simulator, tercet } = await invoiceProject(1, {
    extract: { schema: { id: 'integer', total: 'number' } },
  });
  simulator.reply = () => ({ text: '{"id": 12345678901234567891, "total": 1234567890123456.78}' });

  expect((await run()).stdout).toContain('"data":{"id":12345678901234567891,"total":1234567890123456.78}');
  expect((await tercet('sql', '--json', 'SELECT id, total FROM invoice')).stdout).toMatch(
    /"id": 12345678901234567891,\s+"total": 1234567890123456\.78/,
  );
});

test('with adaptive, asks a third time only where two answers differ', async () => {
  const { run, simulator } = await invoiceProject(3, { extract: { adaptive: true } });
  simulator.reply = (call) => (numberIn(call) === 1 && call.repeat === 0 ? { json: invoice(5) } : readInvoice(call));

  const { lines } = await run();

  expect(lines.map(({ data, fields }) => [data.number, fields['/number'].of])).toEqual([
    ['INV-0', 2],
    ['INV-1', 3],
    ['INV-2', 2],
  ]);
  expect(simulator.callCount).toBe(7);
});

test('adds a column for a new field, and refuses to drop one before any call', async () => {
  const { run, configure, simulator, sql } = await invoiceProject(1, {
    extract: { schema: { number: 'string', total: 'number' } },
  });
  await run();
  configure({ extract: { schema: { number: 'string', total: 'number', due: 'date?' } } });
  expect((await run()).status).toBe(0);
  expect(await sql('SELECT number, due FROM invoice')).toEqual([{ number: 'INV-0', due: null }]);

  configure({ extract: { schema: { number: 'string' } } });
  const { status, stderr } = await run();
  expect([status, simulator.callCount]).toEqual([2, 6]);
  expect(stderr).toContain('total');
});
