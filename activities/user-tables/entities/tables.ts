import type { EntityManager, EntityMetadata } from 'typeorm';
import { remember } from '../../../shared/async/remember.ts';
import { qualified } from '../sql.ts';

/** A table as the database has it, which may differ from its entity. */
export interface LiveTable {
  /** Qualified and quoted. */
  sql: string;
  isTable: boolean;
  isWritable: boolean;
  columns: LiveColumn[];
}

interface LiveColumn {
  name: string;
  type: string;
  isNullable: boolean;
  /** Or a trigger runs before each insert, and may fill it. */
  hasDefault: boolean;
}

/** The tables of a model's entities. */
export class Tables {
  constructor(private readonly live: Map<EntityMetadata, LiveTable>) {}

  get entities(): EntityMetadata[] {
    return [...this.live.keys()];
  }

  get names(): string[] {
    return [...this.live.values()].map(({ sql }) => sql);
  }

  of(entity: EntityMetadata): LiveTable {
    return this.live.get(entity) as LiveTable;
  }

  column(entity: EntityMetadata, name: string): LiveColumn | undefined {
    return this.of(entity).columns.find((column) => column.name === name);
  }
}

interface ForeignKey {
  relation: string;
  /** For a message. */
  columns: string;
  /** Between the pointing row `r` and its target `t`. */
  join: string;
}

/** Asks about each table once. It serves one transaction, since a foreign key may be added at any time. */
export class Catalog {
  private readonly tables = new Map<string, Promise<LiveTable | undefined>>();
  private readonly keys = new Map<string, Promise<ForeignKey[]>>();

  constructor(private readonly db: EntityManager) {}

  table(sql: string): Promise<LiveTable | undefined> {
    return remember(this.tables, sql, () => readTable(this.db, sql));
  }

  foreignKeysTo(sql: string): Promise<ForeignKey[]> {
    return remember(this.keys, sql, () => readForeignKeysTo(this.db, sql));
  }
}

export function sqlNameOf({ schema, tableName }: EntityMetadata, namespace: string): string {
  return qualified(schema ?? namespace, tableName);
}

export async function readTable(db: EntityManager, sql: string): Promise<LiveTable | undefined> {
  const [table] = await db.query<LiveTable[]>(
    `SELECT $1::text AS sql, relkind IN ('r', 'p') AS "isTable",
       has_table_privilege(oid, 'SELECT') AND has_table_privilege(oid, 'INSERT') AS "isWritable",
       (SELECT coalesce(json_agg(json_build_object(
            'name', attname, 'type', format_type(atttypid, atttypmod), 'isNullable', NOT attnotnull,
            'hasDefault', atthasdef OR attidentity <> '' OR typdefault IS NOT NULL OR EXISTS (
              SELECT FROM pg_trigger WHERE tgrelid = attrelid AND tgtype & 7 = 7)) ORDER BY attnum), '[]')
        FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
        WHERE attrelid = pg_class.oid AND attnum > 0 AND NOT attisdropped) AS columns
     FROM pg_class WHERE oid = to_regclass($1)`,
    [sql],
  );
  return table;
}

function readForeignKeysTo(db: EntityManager, relation: string): Promise<ForeignKey[]> {
  return db.query(
    `SELECT conrelid::regclass::text AS relation,
       string_agg(format('%s.%s', conrelid::regclass, r.attname), ', ') AS columns,
       string_agg(format('r.%I = t.%I', r.attname, t.attname), ' AND ') AS join
     FROM pg_constraint k CROSS JOIN unnest(conkey, confkey) AS pair(source, target)
       JOIN pg_attribute r ON r.attrelid = conrelid AND r.attnum = pair.source
       JOIN pg_attribute t ON t.attrelid = confrelid AND t.attnum = pair.target
     WHERE contype = 'f' AND confrelid = $1::regclass AND conparentid = 0 GROUP BY k.oid, conrelid`,
    [relation],
  );
}
