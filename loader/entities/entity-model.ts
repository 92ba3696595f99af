import type { EntityMetadata } from 'typeorm';
import type { Json } from '../../shared/json/json.ts';
import type { Schema } from '../../shared/schema/model.ts';
import { listOf } from '../../shared/schema/to-schema.ts';
import { nodesOf } from './instances.ts';
import { layOut, type Place, placesUnder } from './layout.ts';
import { omitFromPlaces } from './omit.ts';
import { schemaOf } from './shapes.ts';

export { isEntity } from './sources.ts';

/** What a step needs to extract into a user's TypeORM entities. It holds their classes, so it stays in the worker. */
export interface EntityModel {
  /** Of the step's value: a list when `many`. */
  schema: Schema;
  /** With those of the junction tables. */
  entities: EntityMetadata[];
  root: Place;
  many: boolean;
}

/**
 * Follows the root's relations, without a connection.
 * @param options.others may hold anything. Entities in it serve relations that name their target by a string, and a
 * `DataSource` gives its entities and the way it names tables and columns.
 */
export async function entityModel(
  root: unknown,
  options: { many: boolean; others: unknown[]; omit?: string[]; matched?: string[] },
): Promise<EntityModel> {
  const { many, others, omit = [], matched = [] } = options;
  const { buildMetadata } = await import('./metadata.ts');
  const place = layOut(buildMetadata(root, others), many);
  omitFromPlaces(place, omit, matched);
  const record = schemaOf(place);
  return { schema: many ? listOf(record) : record, entities: entitiesOf(place), root: place, many };
}

/** A settled value as entity instances, an array of them under `many`. A link gives the very instance it points at. */
export function instancesOf(model: EntityModel, value: Json): unknown {
  const roots = nodesOf(model.root, model.many, value).flatMap((node) => (node.holder ? [] : [node.instance]));
  return model.many ? roots : (roots[0] ?? null);
}

/** Those that get rows, and those that their foreign keys need. */
function entitiesOf(root: Place): EntityMetadata[] {
  const entities = new Set<EntityMetadata>();
  for (const { entity, branches } of placesUnder(root)) {
    entities.add(entity);
    for (const { relation } of branches) {
      if (relation.junctionEntityMetadata) entities.add(relation.junctionEntityMetadata);
    }
  }
  for (const { foreignKeys } of entities) for (const key of foreignKeys) entities.add(key.referencedEntityMetadata);
  return [...entities];
}
