import { escapeIdentifier } from 'pg';
import type { EntityMetadata } from 'typeorm';
import { type Column, isJoinColumn } from '../../../loader/entities/columns.ts';
import type { EntityModel } from '../../../loader/entities/entity-model.ts';
import { inverseOf, type Place, placesUnder, type Relation } from '../../../loader/entities/layout.ts';
import type { Schema, Shape } from '../../../shared/schema/model.ts';
import { shapeUnder } from '../../../shared/schema/walk.ts';
import type { LiveTable } from '../live-tables.ts';
import type { Kind, Slot, Table } from '../row.ts';
import { uniqueKeysOf } from './keys.ts';

/** A model's entities in the terms of a `Layout`. */
export class Kinds {
  readonly tables = new Map<EntityMetadata, Table>();
  private readonly kinds = new Map<Place | EntityMetadata, Kind>();
  private readonly places: Place[];
  /** By place, the properties that the job's schema lacks, since the entities have gained them after the job began. */
  private readonly unknown = new Map<Place, Set<string>>();

  constructor(model: EntityModel, schema: Schema, live: Map<EntityMetadata, LiveTable>) {
    this.places = placesUnder(model.root);
    for (const [entity, table] of live) this.tables.set(entity, this.tableOf(entity, table));
    this.compare(model.root, schema, schema.root);
  }

  /** Of a place, or of a junction table. */
  of(source: Place | EntityMetadata): Kind {
    const known = this.kinds.get(source);
    if (known) return known;
    const entity = 'branches' in source ? source.entity : source;
    const kind: Kind = { table: this.tables.get(entity) as Table, asked: [], frozen: [], slots: [] };
    this.kinds.set(source, kind);
    if ('branches' in source) this.describe(kind, source);
    else kind.asked = namesOf(entity.columns);
    return kind;
  }

  /** Where a relation's targets nest, or where its junction rows stand. */
  slotOf(place: Place, relation: Relation, isJunction: boolean): Slot | undefined {
    return this.of(place).slots.find(({ name }) => name === slotName(relation, isJunction));
  }

  private describe(kind: Kind, place: Place): void {
    const { entity, omitted } = place;
    const isKnown = ({ propertyPath }: Column | Relation): boolean => !this.unknown.get(place)?.has(propertyPath);
    const columns = place.columns.map(({ column }) => column);
    const branches = place.branches.filter(({ relation }) => isKnown(relation));
    // A relation may be asked on its other side, as that of an employee to its department is.
    const opposite = this.places.flatMap((other) =>
      other.branches.flatMap(({ relation, place: inner }) => {
        const reaches = inner ? inner === place : relation.inverseEntityMetadata === entity && place.owned;
        return reaches && !this.unknown.get(other)?.has(relation.propertyPath) ? (inverseOf(relation) ?? []) : [];
      }),
    );
    const joins = [...branches.map(({ relation }) => relation), ...opposite].filter((one) => one.isWithJoinColumn);
    kind.asked = namesOf([...columns.filter(isKnown), ...joins.flatMap(({ joinColumns }) => joinColumns)]);
    const isSteady = (column: Column): boolean =>
      !column.isUpdate || column.isVersion || (column.isPrimary && !kind.asked.includes(column.databaseName));
    kind.frozen = namesOf([...entity.columns.filter(isSteady), ...omitted, ...columns.filter((one) => !isKnown(one))]);

    for (const { relation, place: inner } of branches) {
      const owning = (relation.isOwning ? relation : inverseOf(relation)) as Relation;
      const junction = owning.junctionEntityMetadata;
      const sides = [owning.joinColumns, owning.inverseJoinColumns];
      const [near = [], far = []] = relation.isOwning ? sides : sides.reverse();
      if (inner) {
        const isLone = relation.isOneToOne && !inner.referred;
        const slot = {
          kind: this.of(inner),
          joins: junction ? toTargets(far) : joinsOf(relation),
          isLone,
          through: junction && slotName(relation, true),
        };
        kind.slots.push({ name: slotName(relation, false), ...slot, isReferred: inner.referred });
      }
      if (junction) {
        const joins = near.map(fromPart);
        kind.slots.push({
          name: slotName(relation, true),
          kind: this.of(junction),
          joins,
          isLone: false,
          isReferred: false,
        });
      }
    }
  }

  private tableOf(entity: EntityMetadata, live: LiveTable): Table {
    const { versionColumn, updateDateColumn, primaryColumns, isJunction } = entity;
    const version = versionColumn && escapeIdentifier(versionColumn.databaseName);
    const isAsked = (column: Column): boolean =>
      this.places.some(({ columns }) => columns.some((asked) => asked.column === column));
    return {
      ...live,
      name: entity.tablePath,
      primaryKey: namesOf(primaryColumns),
      hasNaturalKey: isJunction || primaryColumns.every((column) => isAsked(column) || isJoinColumn(column)),
      uniqueKeys: uniqueKeysOf(entity).map(({ columns }) => namesOf(columns)),
      isJunction: isJunction || undefined,
      bookkeeping: namesOf(entity.columns.filter((column) => isJunction || isJoinColumn(column))),
      declared: namesOf(entity.columns),
      stamps: [
        ...(version ? [`${version} = ${version} + 1`] : []),
        ...(updateDateColumn ? [`${escapeIdentifier(updateDateColumn.databaseName)} = now()`] : []),
      ],
    };
  }

  private compare(place: Place, schema: Schema, shape: Shape): void {
    if (this.unknown.has(place)) return;
    const unknown = new Set<string>();
    this.unknown.set(place, unknown);
    for (const { column } of place.columns)
      if (!shapeUnder(schema, shape, column.propertyPath.split('.'))) unknown.add(column.propertyPath);
    for (const { relation, place: inner } of place.branches) {
      const nested = shapeUnder(schema, shape, relation.propertyPath.split('.'));
      if (!nested) unknown.add(relation.propertyPath);
      else if (inner) this.compare(inner, schema, nested);
    }
  }
}

/** The columns that tie a relation's target to its holder. */
export function joinsOf(relation: Relation): Slot['joins'] {
  if (!relation.isWithJoinColumn) return inverseOf(relation)?.joinColumns.map(fromPart) ?? [];
  return toTargets(relation.joinColumns);
}

function toTargets(columns: Column[]): Slot['joins'] {
  return columns.map(fromPart).map(({ part, holder }) => ({ part: holder, holder: part }));
}

function fromPart({ databaseName, referencedColumn }: Column): Slot['joins'][number] {
  return { part: databaseName, holder: referencedColumn?.databaseName ?? '' };
}

function slotName({ propertyPath }: Relation, isJunction: boolean): string {
  return isJunction ? `${propertyPath}#junction` : propertyPath;
}

function namesOf(columns: Column[]): string[] {
  return [...new Set(columns.map(({ databaseName }) => databaseName))];
}
