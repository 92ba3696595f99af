import { isObject, type Json, type JsonObject, own, pointerTo } from '../json/json.ts';
import { keysOf, patchOf } from '../json/pointers.ts';
import type { Field, ObjectShape, Schema } from '../schema/model.ts';
import { problemText } from '../schema/problems.ts';
import { findProblems } from '../schema/validate.ts';
import { objectsIn, project } from '../schema/walk.ts';
import { holdersOf, isListed } from './entity-types.ts';
import type { Level } from './level.ts';
import { ID, LINKS, type NamedObject, nameObjects, PARENT, rewriteLinks } from './links.ts';

/** A reply put in its place: a patch to the settled record, whose links are pointers. */
interface Placed {
  patch: Json;
  /** What was dropped, because it named something that is not there. */
  dangling: string[];
  /** What dropping cannot mend. */
  problems: string[];
}

type Slot = Omit<Field, 'name'>;

/** One level in one document: the places in the settled record that a reply may fill. */
export class LevelSlots {
  /** Of the patches. */
  readonly schema: Schema;
  readonly holders: ReturnType<typeof holdersOf>;
  readonly known: NamedObject[];
  private readonly late: (readonly [pointer: string, field: Field])[];
  private readonly byId: Map<string, NamedObject>;

  constructor(
    private readonly level: Level,
    settled: Json,
    /** Parents that a chunk is not shown. */
    elsewhere = new Set<string>(),
  ) {
    const { type, content } = level;
    const isShown = (pointer: string): boolean =>
      pointer === '' || (!elsewhere.has(pointer) && isShown(pointer.slice(0, pointer.lastIndexOf('/'))));
    this.holders = holdersOf(type, settled).filter(({ parent }) => isShown(parent));
    this.known = type.parent ? nameObjects(level.schema, settled) : [];
    this.byId = new Map(this.known.map((named) => [named.id, named]));
    const slot: Slot = { shape: content.root, required: type.required || isListed(type) };
    this.late = this.known.flatMap(({ shape, pointer }) =>
      shape.fields
        .filter((field) => level.late.has(field))
        .map((field) => [pointerTo(pointer, field.name), field] as const),
    );
    const slots = [...this.holders.map(({ pointer }) => [pointer, slot] as const), ...this.late];
    this.schema = type.parent ? { ...content, root: shapeAround(slots) } : content;
  }

  /** Takes the reply apart, so pass one that nothing else holds. */
  place(reply: Json): Placed {
    const placed: Placed = { patch: reply, dangling: [], problems: [] };
    if (this.level.type.parent) {
      placed.patch = patchOf([
        ...this.sortIntoHolders(reply as JsonObject, placed),
        ...this.lateLinksIn(reply as JsonObject, placed),
      ]);
    } else if (this.level.targets.size === 0) return placed;
    this.resolveIds(placed);
    return { ...placed, patch: project(this.schema, placed.patch) };
  }

  private sortIntoHolders(reply: JsonObject, { dangling, problems }: Placed): [string, Json][] {
    const { type, key, namesParents, content } = this.level;
    const byParent = new Map<string | undefined, Json[]>(this.holders.map(({ parent }) => [parent, []]));
    const items = [own(reply, key) ?? []].flat();
    for (const [index, item] of items.entries()) {
      const id = isObject(item) ? String(item[PARENT]) : '';
      const siblings = byParent.get(namesParents ? this.byId.get(id)?.pointer : this.holders[0]?.parent);
      if (siblings) siblings.push(item);
      else dangling.push(`/${key}/${index}/${PARENT}: "${id}" is not the ${ID} of a known object that can have ${key}`);
    }
    const ids = new Map(this.known.map(({ pointer, id }) => [pointer, id]));
    return this.holders.flatMap(({ parent, pointer }): [string, Json][] => {
      const held = byParent.get(parent) ?? [];
      const complain = (text: string): number => problems.push(`${key} of ${ids.get(parent)}: ${text}`);
      if (isListed(type)) {
        for (const problem of findProblems(content, content.root, held)) complain(problemText(problem));
        return [[pointer, held]];
      }
      if (held.length > 1) complain(`expected one, got ${held.length}`);
      if (held.length === 0 && type.required && !type.own.nullable) complain('missing');
      return [[pointer, held[0] ?? null]];
    });
  }

  private lateLinksIn(reply: JsonObject, { dangling }: Placed): Map<string, Json> {
    const links = new Map(
      this.late.map(([pointer, { shape }]): [string, Json] => [pointer, shape.kind === 'list' ? [] : null]),
    );
    for (const [index, { from, field: name, to = null }] of ((reply[LINKS] ?? []) as JsonObject[]).entries()) {
      const source = this.byId.get(String(from));
      const field = source?.shape.fields.find((one) => one.name === name && this.level.late.has(one));
      if (source && field) {
        const pointer = pointerTo(source.pointer, field.name);
        links.set(pointer, field.shape.kind === 'list' ? [links.get(pointer) ?? [], to].flat() : to);
      } else dangling.push(`/${LINKS}/${index}/from: "${from}" is not the ${ID} of a known object with a "${name}"`);
    }
    return links;
  }

  /** Models often number each kind of entity from 1, so an id means something only together with its entity. */
  private resolveIds({ patch, dangling }: Placed): void {
    const pointers = new Map<string, string[]>();
    const fresh = objectsIn(this.schema, patch).map((placed) => ({ ...placed, id: placed.object[ID] }));
    for (const { shape, id, pointer } of [...this.known, ...fresh]) {
      const key = `${shape.entity} ${id}`;
      if (id !== undefined) pointers.set(key, [...(pointers.get(key) ?? []), pointer]);
    }
    rewriteLinks(this.schema, patch, ({ value, target, pointer }) => {
      const meant = pointers.get(`${target} ${value}`) ?? [];
      if (meant.length === 1) return meant[0];
      const complaint = `${meant.length === 0 ? 'no' : 'more than one'} ${target} has the ${ID} ${JSON.stringify(value)}`;
      dangling.push(problemText({ path: keysOf(pointer), complaint }));
      return undefined;
    });
  }
}

/** The shape of the patches that fill these places. */
function shapeAround(slots: (readonly [pointer: string, slot: Slot])[]): ObjectShape {
  const root: ObjectShape = { kind: 'object', fields: [] };
  const made = new Map<string, ObjectShape>();
  for (const [pointer, { shape, required }] of slots) {
    const keys = keysOf(pointer);
    let [parent, at] = [root, ''];
    for (const name of keys.slice(0, -1)) {
      at = pointerTo(at, name);
      const known = made.get(at);
      const child: ObjectShape = known ?? { kind: 'object', fields: [] };
      if (!known) parent.fields.push({ name, shape: child, required: true });
      made.set(at, child);
      parent = child;
    }
    parent.fields.push({ name: keys.at(-1) as string, shape, required });
  }
  return root;
}
