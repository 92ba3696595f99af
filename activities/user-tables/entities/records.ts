import type { Column } from '../../../loader/entities/columns.ts';
import type { EntityModel } from '../../../loader/entities/entity-model.ts';
import { digestOf } from '../../../shared/digest.ts';
import { type Json, pointerTo } from '../../../shared/json/json.ts';
import { addTo } from '../../../shared/lists.ts';
import type { Join, KeyPart, RecordRows, Row, Table } from '../row.ts';
import type { Links } from '../store.ts';
import { isLinked, mentionOf, sharedKeys } from './keys.ts';
import { joinsOf, type Kinds } from './kinds.ts';
import type { Row as EntityRow } from './row.ts';
import { rowsOf } from './rows.ts';

/** A document's records as rows. Runs the entities' `@BeforeInsert` hooks. */
export async function recordsOf(
  model: EntityModel,
  kinds: Kinds,
  value: Json,
  links: Links = {},
): Promise<RecordRows[]> {
  const roots = await rowsOf(model, value, links);
  const reached = new Set(roots.map(({ row }) => row));
  for (const { parts, references } of reached)
    for (const other of [...[...parts.values()].flat(), ...references.values()]) reached.add(other);
  const rows = new Map<EntityRow, Row>();
  for (const source of reached) {
    const kind = kinds.of(source.place ?? source.entity);
    rows.set(source, { kind, values: source.values, references: new Map(), parts: new Map(), sharedKeys: [] });
  }
  const at = (source: EntityRow): Row => rows.get(source) as Row;

  for (const [source, row] of rows) {
    for (const [columns, target] of source.references) row.references.set(columns.map(joinOf), at(target));
    for (const [relation, parts] of source.parts) {
      for (const part of parts) {
        const slot = source.place && kinds.slotOf(source.place, relation, !part.place);
        if (slot) addTo(row.parts, slot, at(part));
      }
    }
    row.mention = mentionOf(source);
    if (source.link) row.match = isLinked(source) ? 'linked' : 'new';
    row.sharedKeys = sharedKeys(source).map(({ where, parts }) => ({
      where,
      parts: parts.map((part) =>
        part.target
          ? { ...joinOf(part.column), row: at(part.target) }
          : { column: part.column.databaseName, value: part.value },
      ),
    }));
  }

  const positions = new Map(Array.isArray(value) ? value.map((item, index) => [item, index]) : []);
  return roots.map(({ row, source }) => {
    const pointer = model.many ? pointerTo('', positions.get(source) ?? 0) : '';
    const own = Object.entries(links).flatMap(([place, link]) =>
      place.startsWith(`${pointer}/`) ? [[place.slice(pointer.length), link]] : [],
    );
    // The same words may come to mean another row.
    const content = digestOf(own.length > 0 ? [source, own] : source);
    return { root: at(row), pointer, content, keyParts: (path) => keyPartsAt(row, path, at) };
  });
}

function joinOf({ databaseName, referencedColumn }: Column): Join {
  return { column: databaseName, target: referencedColumn?.databaseName ?? '' };
}

function keyPartsAt(source: EntityRow, path: string, at: (source: EntityRow) => Row): KeyPart[] {
  const column = source.place?.columns.find((asked) => asked.column.propertyPath === path)?.column.databaseName;
  if (column !== undefined)
    return source.values.has(column) ? [{ via: [], column, value: source.values.get(column) }] : [];
  for (const [relation, [target]] of source.parts) {
    if (!target || !`${path}.`.startsWith(`${relation.propertyPath}.`)) continue;
    const rest = path.slice(relation.propertyPath.length + 1);
    // However the document spells a matched row's fields, they stand for that row.
    const parts = rest === '' || isLinked(target) ? partsOfSharedKey(at(target)) : keyPartsAt(target, rest, at);
    return behind(at(target).kind.table, joinsOf(relation), parts);
  }
  return [];
}

/** A relation in a key stands for the unique key of its target. */
function partsOfSharedKey({ sharedKeys: [key], match, kind, values }: Row): KeyPart[] {
  if (!key && match) {
    return kind.asked.flatMap((column) => (values.has(column) ? { via: [], column, value: values.get(column) } : []));
  }
  return (key?.parts ?? []).flatMap((part) =>
    part.row
      ? behind(part.row.kind.table, [{ part: part.target, holder: part.column }], partsOfSharedKey(part.row))
      : [{ via: [], ...part }],
  );
}

function behind(table: Table, joins: KeyPart['via'][number]['joins'], parts: KeyPart[]): KeyPart[] {
  return parts.map((part) => ({ ...part, via: [{ table, joins }, ...part.via] }));
}
