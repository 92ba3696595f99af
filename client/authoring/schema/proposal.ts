import { z } from 'zod';
import { messageOf, TercetError } from '../../../shared/errors.ts';
import type { Json } from '../../../shared/json/json.ts';
import { type Reading, readReply } from '../../../shared/replies/read-reply.ts';
import type { Schema } from '../../../shared/schema/model.ts';
import { toSchema } from '../../../shared/schema/to-schema.ts';
import { didYouMean } from '../../../shared/suggest.ts';
import { planTables } from '../../../shared/tables/plan.ts';
import { type Design, type Designed, PLAIN_TYPES, type PlainType, schemaOf } from './design.ts';

const MOST = { fields: 1000, levels: 8 };
const name = z.string().min(1).max(100);

const proposedField = z.object({
  name,
  description: z.string().describe('What a reader needs to find the right value; empty if the name says it all'),
  type: z.enum([...(Object.keys(PLAIN_TYPES) as PlainType[]), 'choice', 'entity']),
  choices: z.array(name).optional().describe('For a choice: all its values'),
  entity: z.string().optional().describe('For an entity: its name'),
  list: z.boolean().describe('Whether there can be several'),
  optional: z.boolean().describe('Whether a document may lack it'),
});

/** Flat, because not every provider takes a schema that contains itself. */
const proposal = z.object({
  entities: z
    .array(z.object({ name, fields: z.array(proposedField).min(1) }))
    .min(1)
    .describe('The first is the record of a whole document'),
});

type ProposedEntity = z.output<typeof proposal>['entities'][number];

/** What a model answers when it is asked for a design. */
export const PROPOSAL: Schema = toSchema(proposal);

/** A reply is valid only if it makes a design, and that design makes tables. */
export function readProposal(reply: string): Reading {
  const reading = readReply(reply, PROPOSAL, proposal);
  try {
    if ('value' in reading) planTables(schemaOf(designOf(reading.value)), 'record');
    return reading;
  } catch (error) {
    if (!(error instanceof TercetError)) throw error;
    return { fault: 'validation', problems: [messageOf(error)] };
  }
}

/** Puts each entity where a field names it. */
export function designOf(proposed: Json): Design {
  const { entities } = proposal.parse(proposed);
  const names = distinct(entities, 'entities');
  const unused = new Set(names);
  let fieldCount = 0;

  function expand(entity: ProposedEntity, around: string[]): Design {
    const path = [...around, entity.name];
    if (around.includes(entity.name)) refuse(`${path.join(' > ')}: an entity cannot contain itself. Remove that field`);
    fieldCount += distinct(entity.fields, `fields of ${entity.name}`).length;
    if (fieldCount > MOST.fields || path.length > MOST.levels) {
      refuse(`The design has over ${MOST.fields} fields or ${MOST.levels} levels. Make it smaller`);
    }
    unused.delete(entity.name);
    const fields = entity.fields.map((field) => {
      const item = itemOf(field, path);
      const shape: Designed = field.list ? { kind: 'list', item } : item;
      const description = field.description.replace(/[\s\p{Cc}]+/gu, ' ').trim();
      return { name: field.name, required: !field.optional, shape: { ...shape, ...(description && { description }) } };
    });
    return { kind: 'object', entity: entity.name, fields };
  }

  function itemOf({ name, type, choices = [], entity = '' }: z.output<typeof proposedField>, path: string[]): Designed {
    const place = `${path.at(-1)}.${name}`;
    if (type === 'choice') {
      const values = [...new Set(choices)];
      return values.length > 1
        ? { kind: 'enum', values }
        : refuse(`${place} is a choice, so give it two or more choices`);
    }
    if (type !== 'entity') return PLAIN_TYPES[type];
    const target = entities.find((other) => other.name === entity);
    if (target) return expand(target, path);
    return refuse(`${place}: no entity is named "${entity}".${didYouMean(entity, names)} Add it, or change the type`);
  }

  const design = expand(entities[0] as ProposedEntity, []);
  if (unused.size > 0) refuse(`No field leads from ${design.entity} to ${[...unused].join(', ')}. Add one`);
  return design;
}

function distinct(named: { name: string }[], what: string): string[] {
  const names = named.map(({ name }) => name);
  const twice = names.find((name, index) => names.indexOf(name) < index);
  return twice === undefined ? names : refuse(`Two ${what} are named "${twice}". Rename one`);
}

function refuse(problem: string): never {
  throw new TercetError('job', `${problem}.`);
}
