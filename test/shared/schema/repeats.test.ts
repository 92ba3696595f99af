import { toSchema } from '../../../shared/schema/to-schema.ts';
import { wireSchema } from '../../../shared/schema/wire.ts';

const objectOf = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });
const reading = objectOf({
  value: { type: 'number', description: 'As the gauge shows it. '.repeat(10) },
  items: { type: 'string', description: 'A field with the name of a keyword.' },
});
const gauges = (count, fieldOf) =>
  toSchema(objectOf(Object.fromEntries(Array.from({ length: count }, (_, n) => [`gauge${n}`, fieldOf(n)]))));
const listed = (n) => ({ type: 'array', description: `Gauge ${n}`, items: reading });

function writtenOut(node, definitions) {
  if (typeof node !== 'object' || node === null) return node;
  if (Array.isArray(node)) return node.map((item) => writtenOut(item, definitions));
  const { $ref, $defs, ...rest } = node;
  if ($ref) return writtenOut({ ...definitions[$ref.split('/').at(-1)], ...rest }, definitions);
  if (rest.anyOf?.length === 1) return writtenOut({ ...rest.anyOf[0], description: rest.description }, definitions);
  return Object.fromEntries(Object.entries(rest).map(([key, value]) => [key, writtenOut(value, definitions)]));
}

describe.each(['plain', 'openai', 'anthropic'])('%s', (dialect) => {
  test.each([
    ['in lists', listed],
    ['under other descriptions', (n) => ({ ...reading, description: `Gauge ${n}` })],
  ])('a shape that repeats %s is sent once, and says the same', (_, fieldOf) => {
    const { schema } = wireSchema(gauges(40, fieldOf), dialect);
    const { schema: small } = wireSchema(gauges(3, fieldOf), dialect);
    expect(JSON.stringify(schema).split('As the gauge')).toHaveLength(11);
    expect(JSON.stringify(small)).not.toContain('$ref');
    expect(writtenOut(schema, schema.$defs).properties).toMatchObject(small.properties);
  });
});

test('nothing stands beside a strict reference, and Anthropic gets no further union', () => {
  const schema = gauges(40, listed);
  expect(JSON.stringify(wireSchema(schema, 'openai'))).not.toMatch(/,"\$ref"|"\$ref":"[^"]+",/);
  expect(JSON.stringify(wireSchema(schema, 'anthropic'))).not.toContain('anyOf');
});
