import fc from 'fast-check';
import { parse } from 'yaml';
import { schemaOf } from '../../../../client/authoring/schema/design.ts';
import { inferDesign } from '../../../../client/authoring/schema/infer.ts';
import { designOf, PROPOSAL, readProposal } from '../../../../client/authoring/schema/proposal.ts';
import { yamlOf } from '../../../../client/authoring/schema/write-yaml.ts';
import { readReply } from '../../../../shared/replies/read-reply.ts';
import { toSchema } from '../../../../shared/schema/to-schema.ts';
import { wireSchema } from '../../../../shared/schema/wire.ts';
import { field, HOSTILE, LEASE, LEASE_YAML } from '../../../support/designs.ts';

const loaded = (design) => toSchema(parse(yamlOf(design), { merge: true }));

test('both providers can hold a model to the form of a design', () => {
  for (const dialect of ['openai', 'anthropic'] as const)
    expect(wireSchema(PROPOSAL, dialect)).toHaveProperty('schema');
});

test('a design is written inline, unless that would misread it', () => {
  expect(yamlOf(designOf(LEASE))).toBe(LEASE_YAML);
  const hostile = designOf(HOSTILE);
  expect(wireSchema(loaded(hostile), 'plain')).toEqual(wireSchema(schemaOf(hostile), 'plain'));
});

const twice = (entity) => ['a', 'b', 'c', 'd'].map((name) => field(name, 'entity', { entity }));

test.each([
  [{ A: [field('b', 'entity', { entity: 'Lines' })], Line: [field('x', 'date')] }, /Did you mean "Line"/],
  [{ A: [field('a', 'entity', { entity: 'A' })] }, /cannot contain itself/],
  [{ A: [field('x', 'date')], B: [field('x', 'date')] }, /No field leads from A to B/],
  [{ A: [field('x', 'date'), field('x', 'string')] }, /Two fields of A are named "x"/],
  [{ A: [field('taxId', 'date'), field('tax_id', 'string')] }, /both be stored as tax_id/],
  [{ A: [field('x', 'choice')] }, /two or more choices/],
  [{ A: [field('x', 'money')] }, /type/],
  [
    Object.fromEntries([0, 1, 2, 3, 4, 5].map((at) => [`E${at}`, at < 5 ? twice(`E${at + 1}`) : [field('x', 'date')]])),
    /smaller/,
  ],
])('an unsound design goes back with its reason: %#', (entities, reason) => {
  const reply = JSON.stringify({ entities: Object.entries(entities).map(([name, fields]) => ({ name, fields })) });
  expect(readProposal(reply)).toEqual({ fault: 'validation', problems: [expect.stringMatching(reason)] });
});

test('samples are merged, and what they leave open is told', () => {
  const guessed = [];
  const samples = [
    { total: 12, on: '2026-01-31', at: '2026-01-31T10:00:00Z', code: 7, note: null, lines: [{ a: true }] },
    { total: 3, on: '2026-02-01', at: '2026-01-31T11:00:00Z', code: 'A7', tags: [], lines: [{ a: false, b: 'x' }] },
  ];
  expect(parse(yamlOf(inferDesign('bill', samples, (path) => guessed.push(path))))).toEqual({
    total: 'number',
    on: 'date',
    at: 'datetime',
    code: 'number | string',
    note: 'string?',
    lines: [{ a: 'boolean', b: 'string?' }],
    tags: 'string[]?',
  });
  expect(guessed).toEqual(['note', 'tags']);
});

test.each([[[]], [[{}]], [[1]]])('%j is no sample', (records) => {
  expect(() => inferDesign('x', records, () => {})).toThrow('A sample is an object with fields');
});

test('a sample fits the schema that is written from it', () => {
  const key = fc.oneof(fc.string({ minLength: 1 }), fc.constantFrom('type', 'properties', 'items', 'a?', 'true', '<<'));
  const { record } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.string(),
      fc.integer(),
      fc.boolean(),
      fc.array(tie('value'), { maxLength: 3 }),
      tie('record'),
    ),
    record: fc.dictionary(key, tie('value'), { minKeys: 1, maxKeys: 4, noNullPrototype: true }),
  }));
  const fits = (sample) =>
    expect(readReply(JSON.stringify(sample), loaded(inferDesign('x', [sample], () => {})))).toEqual({ value: sample });
  fc.assert(fc.property(record, fits), { seed: 1, numRuns: 100 });
});
