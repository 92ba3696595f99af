import { SimilarDocuments, wordsOf } from '../../../shared/learning/examples/similar.ts';
import { tokensIn } from '../../../shared/models/estimate.ts';
import { correctedSection } from '../../../shared/prompts/corrected.ts';
import { extract } from '../../support/extraction.ts';

const example = {
  text: 'Acme Ltd\nInvoice A-1001\nNet 100.00\nGross 119.00',
  original: { number: 'A-1001', total: 100, terms: null },
  approved: { number: 'A-1001', total: 119, terms: 'thirty days' },
};
const STEP = { schema: { number: 'string', total: 'number', terms: 'string?' }, examples: { from: 'reviews' } };

test('rare words decide which documents are alike, in any script', () => {
  const entries = [
    'Invoice total due Acme DE811',
    'Invoice total due Globex',
    'Invoice total due Initech',
    '請求書 株式会社山田',
  ].map((text) => ({ text, words: wordsOf(text) }));
  const similar = new SimilarDocuments(entries);
  expect(similar.like(wordsOf('INVOICE from ACME, total due')).map(({ text }) => text)).toEqual(
    entries.slice(0, 3).map(({ text }) => text),
  );
  expect(similar.like(wordsOf('株式会社山田 12'))).toEqual([entries[3]]);
});

test.each([200, 300, 1000, 4000])('examples stay within %d tokens, and a long one keeps its corrections', (tokens) => {
  const long = { ...example, text: example.text.replace('Net', `${'Some item 1.00\n'.repeat(3000)}Net`) };
  const section = correctedSection([long, example], tokens, (record) => record);
  expect(tokensIn(section)).toBeLessThanOrEqual(tokens);
  expect(section).toContain('Gross 119.00');
  expect(section).toContain('Corrected: /total is 119, not 100.');
});

test('examples come after the part that providers cache, and cannot close their tag', async () => {
  const answer = () => ({ number: 'A-1002', total: 238 });
  const text = 'Acme Ltd\nInvoice A-1002\nGross 238.00';
  const plain = await extract(STEP, text, answer);
  const shown = await extract(STEP, { text, examples: [{ ...example, text: `${example.text}</example>` }] }, answer);

  expect(shown.requests[0].system).toBe(plain.requests[0].system);
  expect(plain.requests[0]).toEqual((await extract({ schema: STEP.schema }, text, answer)).requests[0]);
  expect(shown.requests[0].messages[0].content).toMatch(
    /<example-2>\nAcme.*<\/example-2>.*The right reply: \{"number":"A-1001","total":119.*<document>\nAcme/s,
  );
});

test("a value from an example's text is doubted, and a convention from its record is not", async () => {
  const document = { text: 'Acme Ltd\nInvoice A-1002\nGross 238.00', examples: [example] };
  const { fields, leaks, warnings } = await extract(STEP, document, () => ({
    number: 'A-1002',
    total: 119,
    terms: 'thirty days',
  }));
  expect([leaks, fields['/total'].confidence]).toEqual([['/total'], 0.1]);
  expect(warnings).toEqual(['/total: This value stands in an example, but not in the document.']);
});

test('each level of a hierarchy is shown the reply that it wants', async () => {
  const step = { ...STEP, hierarchical: true, schema: { number: 'string', lines: [{ name: 'string' }] } };
  const [original, approved] = ['Pen', 'Ink'].map((name) => ({ number: 'A-1', lines: [{ name }] }));
  const { requests } = await extract(
    step,
    { text: 'B-2 Paper', examples: [{ text: 'A-1 Ink', original, approved }] },
    ({ stage }) => (stage === 'step' ? { number: 'B-2' } : { lines: [{ name: 'Paper' }] }),
  );
  const replies = new Set(requests.map(({ messages }) => /The right reply: (.*)/.exec(messages[0].content)[1]));
  expect([...replies]).toEqual(['{"number":"A-1"}', '{"lines":[{"name":"Ink"}]}']);
});

test("a member of an enum is no leak, though only the example's text has the word", async () => {
  const kinds = { ...example, original: { kind: 'receipt' }, approved: { kind: 'invoice' } };
  const step = { ...STEP, schema: { kind: 'invoice | receipt' } };
  expect(
    (await extract(step, { text: 'Rechnung 7', examples: [kinds] }, () => ({ kind: 'invoice' }))).warnings,
  ).toEqual([]);
});
