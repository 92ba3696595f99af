import fc from 'fast-check';
import { Excerpt } from '../../../shared/chunks/excerpt.ts';
import { Layout } from '../../../shared/chunks/layout.ts';
import { firstChunks } from '../../../shared/chunks/plan.ts';
import { digestOf } from '../../../shared/digest.ts';
import { LAYOUT_VERSION } from '../../../shared/engine-version.ts';
import { tokensIn } from '../../../shared/models/estimate.ts';
import { contextSection } from '../../../shared/prompts/sections.ts';
import { contextIn, cutOff, documentIn, extract } from '../../support/extraction.ts';

const FORMS = {
  aligned: (cells) => cells.map((cell, at) => (at === 0 ? cell.padEnd(16) : cell.padStart(10))).join(''),
  bars: (cells) => `| ${cells.join(' | ')} |`,
  tabs: (cells) => cells.join('\t'),
  commas: (cells) => cells.join(','),
  semicolons: (cells) => cells.join(';'),
};
const HEADER = ['Region', 'Sales', 'Costs'];
const cellsOf = (count) => Array.from({ length: count }, (_, at) => [`Area-${at}`, `${4001 + at}`, `${7001 + at}`]);
const prose = (count) =>
  'The weather of that spring was much as everybody in the valley had expected it to be.\n\n'.repeat(count);
const report = (form, count = 120) =>
  `# Report\n\n## Staff\n\n${prose(2)}## Results\n\n(EUR, in thousands)\n${[HEADER, ...cellsOf(count)].map(form).join('\n')}\n`;
const rowsIn = (text) =>
  [...text.matchAll(/(Area-\d+)\D+(\d+)/g)].map(([, region, sales]) => ({ region, sales: Number(sales) }));

function excerptsOf(text, tokens, parts?) {
  const layout = new Layout({ text, parts });
  return firstChunks(text, { tokens }, layout).map((chunk) => new Excerpt(text, chunk, layout));
}

test.each(Object.keys(FORMS))('a chunk inside a table with %s is shown its headings, unit and header', (name) => {
  const [first, ...later] = excerptsOf(report(FORMS[name]), 300).map(({ context }) => context);
  expect([first, ...new Set(later)]).toEqual([
    '',
    `# Report\n## Results\n(EUR, in thousands)\n${FORMS[name](HEADER)}\n`,
  ]);
});

test.each([
  ['words alone', 'name,town,trade', (at) => `Ann-${at},Leeds,baker`],
  ['quoted commas', 'name,note,sum', (at) => `"Lee, Ann-${at}","late, again","1,200.50"`],
  ['some rows without an amount', 'name,town,sum', (at) => `Ann-${at},Leeds,${at % 7 === 3 ? '' : '4.50'}`],
  ['numbers over its columns', '| Day | 1 | 2 |\n|---|---|---|', (at) => `| Day-${at} | 40 | 50 |`],
])('a table with %s keeps its first row as its header', (_, header, row) => {
  const text = `${header}\n${Array.from({ length: 150 }, (_, at) => row(at)).join('\n')}`;
  expect([...new Set(excerptsOf(text, 200).map(({ context }) => context))]).toEqual(['', `${header}\n`]);
});

test("one table's header and unit hold neither for the next, nor in another sheet", () => {
  const rows = cellsOf(80).map(FORMS.aligned).join('\n');
  const second = `The units that were shipped are as follows:\n${FORMS.aligned(['Region', 'Boxes', 'Crates'])}\n`;
  const text = `(in thousands)\n${FORMS.aligned(HEADER)}\n${rows}\n\n${second}${rows}`;
  expect(excerptsOf(text, 300).at(-1).context).toBe(second);

  const first = `All amounts in thousands\n${FORMS.aligned(HEADER)}\n${rows}\n\n`;
  const parts = [
    { start: 0, sheet: 'A' },
    { start: first.length, sheet: 'B' },
  ];
  expect(excerptsOf(first + second + rows, 300).at(-1).context).toContain('All amounts');
  expect(excerptsOf(first + second + rows, 300, parts).at(-1).context).toBe(second);
});

test('plain headings, the period and the present subheading are carried', () => {
  const rows = cellsOf(60).map(FORMS.aligned).join('\n');
  const opening = `For the quarter ended June 30, 2024\n\nItem 1. Statements\n\nNote 1. Basis\n\n${prose(2)}`;
  const text = `${opening}Note 2. Regions\n\n${prose(1)}${FORMS.aligned(HEADER)}\nNorth:\n${rows}\nSouth:\n${rows}`;
  expect(excerptsOf(text, 400).at(-1).context.split('\n')).toEqual([
    'For the quarter ended June 30, 2024',
    'Item 1. Statements',
    'Note 2. Regions',
    FORMS.aligned(HEADER),
    'South:',
    '',
  ]);
});

test('chunks are of like size, and end outside a table where they can', () => {
  expect(excerptsOf(prose(105), 2500).map(({ body }) => Math.round(body.length / 1000))).toEqual([5, 5]);
  const table = [HEADER, ...cellsOf(12)].map(FORMS.aligned).join('\n');
  const [first] = excerptsOf(`${prose(40)}${table}\n\n${prose(40)}`, 1500);
  expect([0, 12]).toContain(rowsIn(first.body).length);
});

test('chunks cover any text, and keep their size together with their context', () => {
  const piece = fc.constantFrom(
    'word ',
    '\n',
    '\n\n',
    '\f',
    '# Title\n',
    'Name  Sum\n',
    'ink  4.50\n',
    'a,b,3\n',
    '漢字',
    '😀',
    'x'.repeat(300),
    'Page 2\n',
  );
  const texts = fc.array(piece, { minLength: 1, maxLength: 300, size: 'max' }).map((pieces) => pieces.join(''));
  fc.assert(
    fc.property(texts, fc.integer({ min: 100, max: 400 }), fc.nat(500), (text, tokens, overlap) => {
      const layout = new Layout({ text });
      const chunks = firstChunks(text, { tokens, overlap }, layout) ?? [{ start: 0, end: text.length }];
      expect([chunks[0].start, chunks.at(-1).end]).toEqual([0, text.length]);
      for (const [index, chunk] of chunks.entries()) {
        const [{ context, body }, before] = [new Excerpt(text, chunk, layout), chunks[index - 1]];
        expect([body.isWellFormed(), tokensIn(body) + tokensIn(contextSection(context) ?? '') <= tokens]).toEqual([
          true,
          true,
        ]);
        if (before)
          expect([chunk.start > before.start, chunk.start <= before.end, chunk.end > before.end]).toEqual([
            true,
            true,
            true,
          ]);
      }
    }),
    { seed: 7, numRuns: 80 },
  );
});

test('the spans by which a ledger knows its chunks change only together with LAYOUT_VERSION', () => {
  const text = Object.values(FORMS)
    .map((form) => prose(20) + report(form, 60))
    .join('\f');
  const digestWith = (layout) => digestOf(firstChunks(text, { tokens: 400 }, layout)).slice(0, 12);
  expect({ none: digestWith(undefined), [LAYOUT_VERSION]: digestWith(new Layout({ text })) }).toEqual({
    none: '77b6ee9ddfe9',
    2: '44ea3c826706',
  });
});

describe('in an extraction', () => {
  const text = report(FORMS.bars);
  const schema = { rows: [{ region: 'string', sales: 'number?', currency: 'string?' }] };
  const step = { schema, revisions: 1, chunk: { tokens: 300 } };
  const passageOf = ({ evidence }) => text.slice(evidence.start, evidence.end);

  test('evidence goes by the unit in the context, and a value from there is cited there', async () => {
    const scaled = (rows) => rows.map((row) => ({ ...row, sales: row.sales * 1000, currency: 'EUR' }));
    const { data, fields } = await extract(step, text, (request) => ({ rows: scaled(rowsIn(documentIn(request))) }));
    expect(data.rows).toEqual(scaled(rowsIn(text)));
    expect([passageOf(fields['/rows/119/sales']), fields['/rows/119/currency'].evidence.start]).toEqual([
      '4120',
      text.indexOf('EUR'),
    ]);
  });

  test("evidence goes by the context's column headings", async () => {
    const twice = text.replace('4120 | 7120', '9876 | 9876');
    const answer = (request) => ({ costs: documentIn(request).includes('9876') ? 9876 : null });
    const { fields } = await extract({ ...step, schema: { costs: 'number' } }, twice, answer);
    expect(fields['/costs'].evidence.start).toBe(twice.lastIndexOf('9876'));
  });

  test('a model that lists the context too adds no item', async () => {
    const answer = (request) => ({
      rows: [...(contextIn(request) ? [{ region: 'Region' }] : []), ...rowsIn(documentIn(request))],
    });
    expect((await extract(step, text, answer)).data.rows).toEqual(rowsIn(text));
  });

  test('a parent that a later chunk reads from its context is one with the earlier', async () => {
    const orders = [17, 18].map((number, at) => ({ number, rows: rowsIn(text).slice(at * 60, at * 60 + 60) }));
    const written = orders.map(
      ({ number, rows }) => `# Order ${number}\n${rows.map(({ region, sales }) => `${region}  ${sales}\n`).join('')}`,
    );
    const answer = (request) => {
      const seen = `${contextIn(request)}\n${documentIn(request)}`
        .trim()
        .split(/^(?=# )/m)
        .map((part) => ({ number: Number(/Order (\d+)/.exec(part)[1]), rows: rowsIn(part) }));
      if (request.stage !== 'step/orders/rows') return { orders: seen };
      const known = JSON.parse(/# Known so far\n(.*)/.exec(request.messages[0].content)[1]).orders;
      return {
        rows: seen.flatMap(({ number, rows }) =>
          rows.map((row) => ({ _parent: known.find((one) => one.number === number)._id, ...row })),
        ),
      };
    };
    for (const hierarchical of [false, true]) {
      const nested = { orders: [{ number: 'integer', rows: [{ region: 'string', sales: 'number' }] }] };
      const { data } = await extract(
        { ...step, schema: nested, hierarchical, chunk: { tokens: 150 } },
        written.join(''),
        answer,
      );
      expect(data).toEqual({ orders });
    }
  });

  test('counting, an own prompt and the parts of a chunk that was too long all get a context', async () => {
    const answer = (request) => {
      const rows = rowsIn(request.messages[0].content.split('# A first reading')[0]);
      if (request.stage === 'step#count') return { rows: rows.map(({ region }) => ({ _description: region })) };
      return rows.length > 40 ? cutOff('{"rows":[') : { rows };
    };
    const own = { ...step, type: 'llm', count: true, prompt: 'Read this: {{ document }}', chunk: { tokens: 600 } };
    const { data, requests } = await extract(own, text, answer);
    expect(data.rows).toEqual(rowsIn(text));
    const later = requests.filter(({ messages }) => !messages[0].content.includes('Area-0 '));
    expect(new Set(later.map((request) => `${request.stage} ${contextIn(request).includes('| Region |')}`))).toEqual(
      new Set(['step#count true', 'step true']),
    );
  });
});
