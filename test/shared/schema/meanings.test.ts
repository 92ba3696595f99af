import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { z } from 'zod';
import { readReply } from '../../../shared/replies/read-reply.ts';
import { toSchema } from '../../../shared/schema/to-schema.ts';
import { wireSchema } from '../../../shared/schema/wire.ts';
import { entity, modelOf } from '../../loader/entities/fixtures.ts';

enum Stage {
  Open,
  InTransit,
  Done = 5,
}
const ofEntity = async (stage) => (await modelOf([entity('Parcel', { stage })])).schema;
const ofJson = (stage) => toSchema({ type: 'object', properties: { stage } });
const titled = (more) => [
  { const: 0, title: 'Open' },
  { const: 1, title: 'InTransit', ...more },
];

async function ofClass(options, propertyType) {
  class Parcel {}
  Reflect.defineMetadata('design:type', propertyType, Parcel.prototype, 'stage');
  PrimaryGeneratedColumn()(Parcel.prototype, 'id');
  Column(options)(Parcel.prototype, 'stage');
  Entity()(Parcel);
  return (await modelOf([Parcel])).schema;
}

test.each([
  ['an enum column', () => ofEntity({ type: 'enum', enum: Stage, comment: 'Where it is' })],
  ['a simple-enum column', () => ofEntity({ type: 'simple-enum', enum: Stage, nullable: true })],
  ['an array column', () => ofEntity({ type: 'enum', enum: Stage, array: true }), true],
  ['a decorated column', () => ofClass({ type: 'enum', enum: Stage }, Number)],
  ['an inferred column', () => ofClass({}, Stage)],
  ['an integer column', () => ofClass({ type: 'smallint' }, Stage)],
  ['Zod', () => toSchema(z.object({ stage: z.enum(Stage).describe('Inner').nullable().optional().describe('Outer') }))],
  ['a list in Zod', () => toSchema(z.object({ stage: z.array(z.enum(Stage)) })), true],
  ['titled constants', () => ofJson({ oneOf: titled({}) })],
  ['described constants', () => ofJson({ anyOf: titled({ description: 'On its way' }) })],
  ['listed names', () => ofJson({ enum: [0, 1], 'x-enum-varnames': ['Open', 'InTransit'] })],
])('the numbers of %s are explained, and their names are taken', async (_, make, isList = false) => {
  const schema = await make();
  const record = (value) => ({ stage: isList ? [value] : value });
  for (const dialect of ['plain', 'openai', 'anthropic']) {
    expect(JSON.stringify(wireSchema(schema, dialect))).toContain('0: Open\\n1: InTransit');
  }
  for (const said of ['InTransit', 'in transit', '1', 1]) {
    expect(readReply(JSON.stringify(record(said)), schema)).toEqual({ value: record(1) });
  }
  expect(readReply(JSON.stringify(record('Lost')), schema)).toMatchObject({ fault: 'validation' });
});

test('an enum of texts and a constant titled by its field gain nothing', () => {
  const shapes = [toSchema(z.object({ stage: z.enum({ Open: 'o' }) })), ofJson({ const: 1, title: 'Stage' })];
  expect(JSON.stringify(shapes)).not.toContain('description');
});
