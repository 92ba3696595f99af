import type { EntityMetadata } from 'typeorm';
import type { Column } from '../../../loader/entities/columns.ts';
import type { Place, Relation } from '../../../loader/entities/layout.ts';
import type { Link } from '../store.ts';

/** A row that a document calls for, in TypeORM's terms. */
export interface Row {
  entity: EntityMetadata;
  /** A junction table's row has none. */
  place?: Place;
  holder?: Row;
  /** What a `match` step has decided it to be. */
  link?: Link;
  /** By the name of the column. */
  values: Map<string, unknown>;
  /** The rows that its foreign keys point at, by their columns. */
  references: Map<Column[], Row>;
  /** The rows that are there for its sake: what nests in it, and its rows in junction tables. */
  parts: Map<Relation, Row[]>;
}
