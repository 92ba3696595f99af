import { loadPipeline } from '../../../loader/load.ts';
import { stagesOf } from '../../../shared/pipeline/stages.ts';
import { relinked } from '../../../shared/review/check.ts';
import { ReviewedValue } from '../../../shared/review/reviewed-value.ts';
import { joined } from '../../../shared/steps/branching.ts';
import { documentIn, extract } from '../../support/extraction.ts';
import { readStatement, STATEMENT, statementRows, statementText } from '../../support/statement.ts';

const statement = { name: 'statement', type: 'extract', schema: { ...STATEMENT, memo: 'string?' } };
const review = { name: 'check', type: 'review' };
const load = (steps, others = {}) =>
  loadPipeline({ name: 'test', models: { any: { provider: 'mock', replies: [] } }, steps, ...others });

async function reviewedValueOf(steps, results) {
  const { pipeline } = await load(steps);
  const completed = Object.entries(results).map(([stage, result]) => [stage, { ...result, status: 'completed' }]);
  return new ReviewedValue(pipeline, stagesOf(pipeline).at(-1), Object.fromEntries(completed));
}

/** The third revision sees a memo, misreads one amount and makes up a row. */
async function voted(text, settings = {}) {
  const { data, requests, warnings, ...details } = await extract({ ...statement, ...settings }, text, (request) => {
    const read = readStatement(documentIn(request));
    if (request.revision < 2) return read;
    const rows = read.rows.map((row) => (row.amount === 111.5 ? { ...row, amount: 11.5 } : row));
    return { ...read, memo: 'paid', rows: read.closing ? [...rows, MADE_UP] : rows };
  });
  return { value: data, details };
}
const MADE_UP = { day: '1999-09-09', payee: 'Nobody', amount: 0.01 };

test.each([
  ['whole', {}],
  ['in chunks', { chunk: { tokens: 200 } }],
])('candidates hold what was outvoted in a document read %s', async (_, settings) => {
  const result = await voted(statementText(40), settings);
  const { candidates } = await reviewedValueOf([statement, review], { statement: result });
  expect(result.details.disputes).toEqual([]);
  const outvoted = (winner, loser) => [
    { value: winner, models: ['any', 'any'] },
    { value: loser, models: ['any'] },
  ];
  expect(candidates).toEqual({
    '/memo': outvoted(null, 'paid'),
    '/rows/3/amount': outvoted(111.5, 11.5),
    '/rows': [{ value: MADE_UP, models: ['any'] }],
  });
});

test('candidates of a level have the pointers of the whole record', async () => {
  const { data, ...details } = await extract({ ...statement, hierarchical: true }, statementText(5), (request) => {
    const { rows, ...header } = readStatement(documentIn(request));
    if (request.revision === 2) rows[3].amount = 11.5;
    return request.stage === 'statement' ? header : { rows };
  });
  expect(details.dissent.map(({ path }) => path)).toEqual(['/rows/3/amount']);
});

test('reports follow their items, and an edited leaf is certain and found anew', async () => {
  const text = statementText(10);
  const result = await voted(text);
  const reviewed = await reviewedValueOf([statement, review], { statement: result });
  const rows = statementRows(10);
  const edited = [rows[9], { ...rows[3], amount: 11.5 }, { ...rows[4], payee: 'Coffee' }, MADE_UP];

  reviewed.approve({ ...result.value, rows: edited }, text);

  const [before, { fields }] = [result.details.fields, reviewed.result.details];
  expect(fields['/rows/0/amount']).toEqual(before['/rows/9/amount']);
  expect(fields['/rows/1/payee']).toEqual(before['/rows/3/payee']);
  expect(fields['/rows/1/amount']).toEqual({ confidence: 1, votes: 1, of: 3, evidence: null, edited: true });
  expect(fields['/rows/2/payee'].evidence.start).toBe(text.lastIndexOf('Coffee'));
  expect(Object.keys(fields).filter((pointer) => fields[pointer].edited)).toEqual([
    '/rows/1/amount',
    '/rows/2/payee',
    '/rows/3/day',
    '/rows/3/payee',
    '/rows/3/amount',
  ]);
});

test.each([
  [{ closing: '1' }, '/closing'],
  [{ rows: [{ ...MADE_UP, day: '31.2.' }] }, '/rows/0/day'],
  [{ rows: [{ ...MADE_UP, payer: 'me' }] }, '/rows/0/payer'],
  [{ memo: 'a\0' }, '/memo'],
])('the edit %j is refused at %s', async (change, pointer) => {
  const result = await voted(statementText(2));
  const reviewed = await reviewedValueOf([statement, review], { statement: result });
  expect(() => reviewed.approve({ ...result.value, ...change }, '')).toThrow(
    expect.objectContaining({ reason: 'invalid', problems: [expect.objectContaining({ pointer })] }),
  );
});

test.each([
  ['refuse', 'Taxi', '/tags/1: "Taxi" is not one of: Travel, Lodging'],
  ['refuse', 'lodging', '/tags/1: "lodging" is not one of: Lodging'],
  ['refuse', 'Lodging', undefined],
  ['queue', 'Misc', '/tags/1: "Misc" is not one of'],
  ['queue', 'Lodgings', undefined],
])('under the policy %s, an edit to %s gets the complaint %s', async (policy, word, complaint) => {
  const step = { name: 'claim', type: 'extract', schema: { tags: 'string[]' }, vocabulary: { tags: 'kinds' } };
  const { pipeline } = await load([step, review], {
    vocabularies: { kinds: { terms: ['Travel', 'Lodging'], policy } },
  });
  const decisions = ['Misc', 'Older'].map((term) => ({ vocabulary: 'kinds', term, status: 'rejected', target: null }));
  const claim = { status: 'completed', value: { tags: ['Older'] }, details: {} };
  const reviewed = new ReviewedValue({ ...pipeline, decisions }, stagesOf(pipeline).at(-1), { claim });

  const approve = () => {
    reviewed.approve({ tags: ['Older', word] }, '');
    return reviewed.result.value;
  };
  if (complaint) expect(approve).toThrow(complaint);
  else expect(approve()).toEqual({ tags: ['Older', word] });
});

test('a correction reaches both a branch and the copies that steps around it have made', async () => {
  const text = { name: 'text', type: 'llm', prompt: 'x' };
  const choice = { name: 'choice', type: 'condition', if: 'true', then: [statement] };
  const both = { name: 'both', type: 'parallel', branches: [[choice], [text]] };
  const result = await voted(statementText(2));
  const said = { value: 'x', details: {} };
  const ends = [
    { name: 'choice', ...result },
    { name: 'text', ...said },
  ];
  const results = { statement: result, choice: result, text: said, both: joined(both, ends) };
  const value = { ...result.value, closing: 1 };

  for (const [from, data] of Object.entries({ both: { choice: value, text: 'x' }, choice: value, statement: value })) {
    const reviewed = await reviewedValueOf([both, { ...review, from }], results);
    reviewed.approve(data, '');
    const values = ['statement', 'choice', 'both'].map((stage) => reviewed.corrected.get(stage).value);
    expect(values).toEqual([value, value, { choice: value, text: 'x' }]);
  }
});

test('a link follows its target, and keeps it from being removed', () => {
  const field = (name, shape) => ({ name, shape, required: true });
  const fields = [field('name', { kind: 'string' }), field('boss', { kind: 'string', link: 'Person', nullable: true })];
  const schema = { root: { kind: 'list', item: { kind: 'object', entity: 'Person', fields } }, definitions: {} };
  const [a, b, c] = [
    { name: 'a', boss: null },
    { name: 'b', boss: '/0' },
    { name: 'c', boss: '/1' },
  ];
  expect(relinked(schema, [a, b, c], [c, a, b], []).map(({ boss }) => boss)).toEqual(['/2', null, '/1']);
  expect(() => relinked(schema, [a, b, c], [b, c], [])).toThrow('/0/boss: refers to a Person that was removed');
  expect(() => relinked(schema, [a, b], [a, { ...b, boss: '/7' }], [])).toThrow('expected the JSON Pointer');
});

test.each([
  [[review], 'There is nothing to review yet'],
  [[statement, { name: 'save', type: 'store' }, { ...review, from: 'save' }], 'has no value to review'],
])('a review needs a value', (steps, message) => expect(load(steps)).rejects.toThrow(message));
