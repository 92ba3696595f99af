import type { Field, ObjectShape, Schema, Shape } from '../../shared/schema/model.ts';
import { sizeGuard } from '../../shared/schema/sources/refusal.ts';
import { type Branch, isToMany, type Place } from './layout.ts';

/** The schema of one root record. */
export function schemaOf(root: Place): Schema {
  const definitions: Record<string, Shape> = {};
  const names = new Map<Place, string>();
  const open = new Set<Place>();
  const guard = sizeGuard();

  function shapeOf(place: Place, path: string[]): Shape {
    if (open.has(place) && !names.has(place)) names.set(place, unusedName(place.entity.name, [...names.values()]));
    const known = names.get(place);
    if (known) return { kind: 'ref', name: known };
    open.add(place);
    const shape = objectOf(place, path);
    open.delete(place);
    const name = names.get(place);
    if (!name) return shape;
    definitions[name] = shape;
    return { kind: 'ref', name };
  }

  function objectOf({ entity, columns, branches }: Place, path: string[]): ObjectShape {
    const object: ObjectShape = { kind: 'object', entity: entity.name, fields: [] };
    if (entity.comment) object.description = entity.comment;
    for (const { column, shape, required } of columns) {
      guard(path);
      addField(object, column.propertyPath.split('.'), { shape, required });
    }
    for (const branch of branches) {
      guard(path);
      addField(object, branch.relation.propertyPath.split('.'), fieldOf(branch, path));
    }
    return object;
  }

  function fieldOf({ relation, place }: Branch, path: string[]): Omit<Field, 'name'> {
    const shape: Shape = place
      ? shapeOf(place, [...path, relation.propertyPath])
      : { kind: 'string', link: relation.inverseEntityMetadata.name };
    // What contains itself must be able to end.
    const nestsFinitely = place !== undefined && !open.has(place);
    if (isToMany(relation)) return { shape: { kind: 'list', item: shape }, required: nestsFinitely && place.owned };
    const required = nestsFinitely && relation.isWithJoinColumn && relation.joinColumns.every((one) => !one.isNullable);
    return { shape: required ? shape : { ...shape, nullable: true }, required };
  }

  return { root: shapeOf(root, []), definitions };
}

/** A path of several names leads through embedded objects, which are required if anything in them is. */
function addField(object: ObjectShape, [name = '', ...rest]: string[], field: Omit<Field, 'name'>): void {
  if (rest.length === 0) {
    object.fields.push({ name, ...field });
    return;
  }
  const made = object.fields.find((other) => other.name === name);
  const embedded: Field = made ?? { name, shape: { kind: 'object', fields: [] }, required: false };
  if (!made) object.fields.push(embedded);
  embedded.required ||= field.required;
  addField(embedded.shape as ObjectShape, rest, field);
}

function unusedName(name: string, used: string[]): string {
  return used.includes(name) ? unusedName(`${name}_`, used) : name;
}
