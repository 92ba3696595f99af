import { withoutItems } from '../chunks/items-for-chunk.ts';
import { isObject, type Json, type JsonObject, own } from '../json/json.ts';
import { valueAt } from '../json/pointers.ts';
import type { Field, Schema, Shape } from '../schema/model.ts';
import { objectShapesOf, objectsIn, project } from '../schema/walk.ts';
import { wrapperKey } from '../schema/wrapper.ts';
import { holdersOf, recordIn } from './entity-types.ts';
import type { Level } from './level.ts';
import { ID, LINKS, PARENT, withIds } from './links.ts';

/** What the model is told of the levels before: the parents, and whatever takes part in this level's links. */
export function knownRecord(level: Level, settled: Json, elsewhere = new Set<string>()): Json | undefined {
  const { schema, type, targets, late } = level;
  if (!type.parent) return undefined;
  const shown = withoutItems(withIds(schema, settled), elsewhere);
  const isLinked = (held: Schema): boolean =>
    objectShapesOf(held).some(
      ({ entity, fields }) => targets.has(entity ?? '') || fields.some((field) => late.has(field)),
    );

  // Long lists that have no bearing on this level would only cost tokens.
  function prune(shape: Shape, value: Json, path: string[]): void {
    for (const object of [value].flat().filter(isObject)) {
      for (const { name, shape: held } of recordIn(shape)?.fields ?? []) {
        const child = own(object, name);
        if (child === undefined || !recordIn(held)) continue;
        if (name === path[0]) prune(held, child, path.slice(1));
        else if (held.kind === 'list' && !isLinked({ ...schema, root: held })) delete object[name];
      }
    }
  }
  prune(schema.root, shown, type.path);
  return shown;
}

/** The reply that this level would get for a document whose record is `example`. */
export function exampleReply(level: Level, example: Json): Json {
  const { schema, type, asked, key, namesParents } = level;
  const named = withIds(schema, example);
  if (!type.parent) {
    const [reply, wrapper] = [project(asked, named), wrapperKey(asked)];
    return wrapper ? { [wrapper]: reply } : reply;
  }
  const held = holdersOf(type, named).map(({ parent, pointer }) => ({
    id: (valueAt(named, parent) as JsonObject)[ID] ?? null,
    content: valueAt(named, pointer) ?? (type.own.kind === 'list' ? [] : null),
  }));
  const things = namesParents
    ? held.flatMap(({ id, content }) =>
        [content]
          .flat()
          .filter(isObject)
          .map((item) => ({ ...item, [PARENT]: id })),
      )
    : (held[0]?.content ?? null);
  return project(asked, { [key]: things, [LINKS]: lateLinksIn(level, named) });
}

function lateLinksIn(level: Level, named: Json): Json[] {
  const linksOf = (object: JsonObject, field: Field): Json[] =>
    [own(object, field.name) ?? []].flat().map((to) => ({ from: object[ID] ?? null, field: field.name, to }));
  return objectsIn(level.schema, named).flatMap(({ object, shape }) =>
    shape.fields.filter((field) => level.late.has(field)).flatMap((field) => linksOf(object, field)),
  );
}
