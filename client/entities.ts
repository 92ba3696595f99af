import { type EntityModel, entityModel, instancesOf, isEntity } from '../activities/entities/entity-model.ts';
import { TercetError } from '../shared/errors.ts';
import type { Json } from '../shared/json/json.ts';

const models = { one: new WeakMap<object, EntityModel>(), many: new WeakMap<object, EntityModel>() };

/**
 * A result's `data` as instances of the entity that was its step's schema, with references resolved to the instances
 * they mean. It is a list, of one root unless the step has `many: true`. Generated keys are not set.
 * @param entities as the step's `entities` key.
 */
export async function toEntities<Entity extends object>(
  root: (new () => Entity) | { options: { name: string } },
  data: Json,
  entities: unknown[] = [],
): Promise<Entity[]> {
  if (!isEntity(root)) throw new TercetError('usage', 'toEntities takes an @Entity class or an EntitySchema first.');
  if (data === null) return [];
  const many = Array.isArray(data);
  const known = models[many ? 'many' : 'one'];
  const model = known.get(root) ?? (await entityModel(root, { many, others: entities }));
  known.set(root, model);
  return [instancesOf(model, data)].flat() as Entity[];
}
