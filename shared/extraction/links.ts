import { type Json, type JsonObject, own, pointerTo } from '../json/json.ts';
import { keysOf } from '../json/pointers.ts';
import type { Field, Schema, Shape } from '../schema/model.ts';
import { mapFields, objectShapesOf, objectsIn, type PlacedObject, project } from '../schema/walk.ts';

/** Keys that tercet adds to what a model sees and writes. None reaches a result. */
export const ID = '_id';
export const PARENT = '_parent';
export const LINKS = '_links';

/** The entity that a field refers to, once or in a list. */
export function targetOf({ shape }: Pick<Field, 'shape'>): string | undefined {
  const single = shape.kind === 'list' ? shape.item : shape;
  return single.kind === 'string' ? single.link : undefined;
}

export function linkTargetsOf(schema: Schema): Set<string> {
  return new Set(objectShapesOf(schema).flatMap(({ fields }) => fields.flatMap((field) => targetOf(field) ?? [])));
}

/** A copy in which each link has the shape that `change` gives it, or is left out. */
export function mapLinkShapes(schema: Schema, change: (target: string, link: Shape) => Shape | undefined): Schema {
  return mapFields(schema, ({ fields }) =>
    fields.flatMap((field) => {
      const [target, { shape }] = [targetOf(field), field];
      if (target === undefined) return [field];
      const changed = change(target, shape.kind === 'list' ? shape.item : shape);
      return changed ? [{ ...field, shape: shape.kind === 'list' ? { ...shape, item: changed } : changed }] : [];
    }),
  );
}

interface Link {
  value: string;
  target: string;
  /** Of the field, also when that is a list. */
  pointer: string;
}

/** Rewrites each link of a value in place. One that gets undefined is dropped. */
export function rewriteLinks(schema: Schema, value: Json, rewrite: (link: Link) => string | undefined): void {
  for (const { object, shape, pointer } of objectsIn(schema, value)) {
    for (const field of shape.fields) {
      const [target, held] = [targetOf(field), own(object, field.name)];
      if (target === undefined || held === undefined || held === null) continue;
      const rewritten = [held].flat().flatMap((link) => {
        return rewrite({ value: String(link), target, pointer: pointerTo(pointer, field.name) }) ?? [];
      });
      object[field.name] = Array.isArray(held) ? [...new Set(rewritten)] : (rewritten[0] ?? null);
    }
  }
}

export interface NamedObject extends PlacedObject {
  id: string;
}

/** Names a record's objects `department-1`, `employee-1` and so on, the same way every time. */
export function nameObjects(schema: Schema, record: Json): NamedObject[] {
  const counts = new Map<string, number>();
  return objectsIn(schema, record).map((placed) => {
    const key = keysOf(placed.pointer).findLast((name) => !/^\d+$/.test(name));
    const label = (placed.shape.entity ?? key ?? 'record').toLowerCase();
    counts.set(label, (counts.get(label) ?? 0) + 1);
    return { ...placed, id: `${label}-${counts.get(label)}` };
  });
}

/** A record as a model sees it: each object starts with its id, and links are ids too. */
export function withIds(schema: Schema, record: Json): Json {
  const copy = project(schema, record);
  const named = nameObjects(schema, copy);
  const ids = new Map(named.map(({ pointer, id }) => [pointer, id]));
  rewriteLinks(schema, copy, ({ value }) => ids.get(value));
  for (const { object, id } of named) (object as JsonObject)[ID] = id;
  return project(
    mapFields(schema, ({ fields }) => [idField(ID), ...fields]),
    copy,
  );
}

export function idField(name: string, description?: string): Field {
  return { name, shape: { kind: 'string', description }, required: true };
}
