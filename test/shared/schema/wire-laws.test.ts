import fc from 'fast-check';
import { readReply } from '../../../shared/replies/read-reply.ts';
import { problemsOf } from '../../../shared/schema/validate.ts';
import { wireSchema } from '../../../shared/schema/wire.ts';
import { outputSchemaProblem } from '../../simulator/anthropic/schema.ts';
import { strictSchemaProblem } from '../../simulator/openai/schema.ts';

const SETTINGS = { seed: 7, numRuns: 200 };
const FREE_LEAVES = [
  { kind: 'string' },
  { kind: 'integer' },
  { kind: 'boolean' },
  { kind: 'enum', values: ['mW', 'MW'] },
  { kind: 'enum', values: ['a', 1, true] },
];
const RULED_LEAVES = [
  { kind: 'string', format: 'uri', rules: { minLength: 2 } },
  { kind: 'string', format: 'iban', rules: { pattern: '^(?=a)\\w{1,500}$' } },
  { kind: 'number', rules: { exclusiveMinimum: 0, multipleOf: 0.5 } },
  {
    kind: 'list',
    item: { kind: 'string' },
    positions: [{ kind: 'string' }],
    rules: { minItems: 2, uniqueItems: true },
  },
  { kind: 'map', value: { kind: 'string' }, rules: { minProperties: 1, propertyNames: { pattern: '^a' } } },
  { kind: 'enum', values: [], nullable: true },
];

function schemas(leaves) {
  const extras = fc.record({ nullable: fc.constant(true), description: fc.constant('Text.') }, { requiredKeys: [] });
  const names = fc.constantFrom(...'a b c d e f type items key value entries __proto__ x/y'.split(' '));
  const objectOf = (shape) =>
    fc
      .uniqueArray(fc.record({ name: names, shape, required: fc.boolean() }), {
        minLength: 1,
        selector: ({ name }) => name,
      })
      .map((fields) => ({ kind: 'object', fields }));
  const shapes = (depth, ends) => {
    const leaf = fc.constantFrom(...ends);
    const inner = depth > 0 && shapes(depth - 1, ends);
    const bare = inner
      ? fc.oneof(
          { arbitrary: leaf, weight: 2 },
          { arbitrary: objectOf(inner), weight: 3 },
          inner.map((item) => ({ kind: 'list', item })),
          inner.map((value) => ({ kind: 'map', value })),
          fc.tuple(objectOf(inner), inner).map((options) => ({ kind: 'union', options })),
        )
      : leaf;
    return fc.tuple(bare, extras).map(([shape, extra]) => ({ ...shape, ...extra }));
  };
  const recursive = shapes(2, [...leaves, { kind: 'ref', name: 'node', nullable: true }]);
  return fc.oneof(
    { arbitrary: shapes(3, leaves).map((root) => ({ root, definitions: {} })), weight: 4 },
    fc.tuple(recursive, objectOf(recursive)).map(([root, node]) => ({ root, definitions: { node } })),
  );
}

/** Some value that a wire schema without constraints allows, as a model held to it might write. */
function sample(wire, node, pick, depth = 0) {
  const inner = (child) => sample(wire, child, pick, depth + 1);
  if (node.$ref) return inner(wire.$defs.node);
  if (node.anyOf) return inner(depth > 8 ? node.anyOf.at(-1) : pick(node.anyOf));
  if (node.enum) return pick(node.enum);
  const type = pick([node.type].flat());
  if (type === 'array') return pick([false, true]) ? [inner(node.items)] : [];
  if (type !== 'object') return { string: 'text', integer: 3, boolean: true, null: null }[type];
  if (!node.properties) return { some: inner(node.additionalProperties) };
  const written = Object.entries(node.properties).filter(
    ([name]) => node.required.includes(name) || pick([false, true]),
  );
  return Object.fromEntries(written.map(([name, child]) => [name, inner(child)]));
}

test.each([
  ['openai', (wire) => strictSchemaProblem(wire, false)],
  ['anthropic', outputSchemaProblem],
])('what is written for %s passes its rules', (dialect, problemOf) => {
  let written = 0;
  fc.assert(
    fc.property(schemas([...FREE_LEAVES, ...RULED_LEAVES]), (schema) => {
      const wire = wireSchema(schema, dialect).schema;
      if (wire) written++;
      expect(wire && problemOf(wire)).toBeUndefined();
    }),
    SETTINGS,
  );
  expect(written).toBeGreaterThan(SETTINGS.numRuns / 4);
});

test.each(['openai', 'anthropic', 'plain'])('whatever the %s schema allows reads as a valid record', (dialect) => {
  fc.assert(
    fc.property(schemas(FREE_LEAVES), fc.infiniteStream(fc.nat()), (schema, dice) => {
      const wire = wireSchema(schema, dialect).schema;
      fc.pre(wire !== undefined);
      const reply = sample(wire, wire, (options) => options[dice.next().value % options.length]);
      const reading = readReply(JSON.stringify(reply), schema);
      expect(reading.problems).toBeUndefined();
      expect(problemsOf(schema, reading.value)).toEqual([]);
    }),
    SETTINGS,
  );
});
