import { type EntityModel, entityModel, instancesOf, isEntity } from '../loader/entities/entity-model.ts';
import { cached } from '../shared/cached.ts';
import { TercetError } from '../shared/errors.ts';
import type { Json } from '../shared/json/json.ts';

const modelsOf = cached((): { many: boolean; others: unknown[]; model: EntityModel }[] => []);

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
  const isSame = (others: unknown[]): boolean =>
    others.length === entities.length && others.every((other, index) => other === entities[index]);
  const known = modelsOf(root);
  let model = known.find((one) => one.many === many && isSame(one.others))?.model;
  if (!model) {
    model = await entityModel(root, { many, others: entities });
    known.push({ many, others: [...entities], model });
  }
  return [instancesOf(model, data)].flat() as Entity[];
}
