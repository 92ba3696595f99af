import { escapeIdentifier, escapeLiteral } from 'pg';
import type { Sql } from '../../db/connections.ts';
import { remember } from '../../shared/async/remember.ts';
import type { Json } from '../../shared/json/json.ts';

/** A table as the database has it, which may differ from its entity or its plan. */
export interface LiveTable {
  /** Qualified and quoted. */
  sql: string;
  isTable: boolean;
  isReadable: boolean;
  isWritable: boolean;
  primaryKey: string[];
  columns: LiveColumn[];
}

export interface LiveColumn {
  name: string;
  type: string;
  /** Without a length or a scale, to which a cast would cut a value. */
  bareType: string;
  isNullable: boolean;
  /** Or a trigger runs before each insert, and may fill it. */
  hasDefault: boolean;
  isComputed: boolean;
  /** What the rows that were there got when the column was added. */
  addedWith: Json;
}

export interface ForeignKey {
  /** The table that points and the one that it points at, qualified and quoted. */
  source: string;
  target: string;
  /** For a message. */
  columns: string;
  /** Between the pointing row `r` and its target `t`. */
  join: string;
}

/** Asks about each table once. It serves one transaction, since a foreign key may be added at any time. */
export class Catalog {
  private readonly tables = new Map<string, Promise<LiveTable | undefined>>();
  private readonly keys = new Map<string, Promise<ForeignKey[]>>();

  constructor(private readonly db: Sql) {}

  table(sql: string): Promise<LiveTable | undefined> {
    return remember(this.tables, sql, () => readTable(this.db, sql));
  }

  /** Those from the table, and those to it. */
  foreignKeysOf(sql: string): Promise<ForeignKey[]> {
    return remember(this.keys, sql, () => readForeignKeys(this.db, sql));
  }
}

export function columnOf({ columns }: LiveTable, name: string): LiveColumn | undefined {
  return columns.find((column) => column.name === name);
}

export function typeIn(table: LiveTable, name: string): string {
  return columnOf(table, name)?.bareType ?? 'text';
}

/** The SQL condition that a row has the key `e.key`, which names these columns. */
export function hasKey(alias: string, table: LiveTable, names: string[]): string {
  const parts = names.map(
    (name) => `${alias}.${escapeIdentifier(name)} = (e.key ->> ${escapeLiteral(name)})::${typeIn(table, name)}`,
  );
  return parts.join(' AND ');
}

export async function readTable(db: Sql, sql: string): Promise<LiveTable | undefined> {
  const [table] = await db.query<LiveTable>(
    `SELECT $1::text AS sql, relkind IN ('r', 'p') AS "isTable", has_table_privilege(oid, 'SELECT') AS "isReadable",
       has_table_privilege(oid, 'SELECT') AND has_table_privilege(oid, 'INSERT') AS "isWritable",
       ARRAY(SELECT attname::text FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY(indkey)
         WHERE indrelid = pg_class.oid AND indisprimary) AS "primaryKey",
       (SELECT coalesce(json_agg(json_build_object(
            'name', attname, 'type', format_type(atttypid, atttypmod), 'bareType', format_type(atttypid, -1),
            'isNullable', NOT attnotnull, 'isComputed', attgenerated <> '', 'addedWith', to_json(attmissingval) -> 0,
            'hasDefault', atthasdef OR attidentity <> '' OR typdefault IS NOT NULL OR EXISTS (
              SELECT FROM pg_trigger WHERE tgrelid = attrelid AND tgtype & 7 = 7)) ORDER BY attnum), '[]')
        FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
        WHERE attrelid = pg_class.oid AND attnum > 0 AND NOT attisdropped) AS columns
     FROM pg_class WHERE oid = to_regclass($1)`,
    [sql],
  );
  return table;
}

/** The SQL for what `qualified` gives, since tables are told apart by that text. */
function qualifiedName(oid: string): string {
  return `(SELECT format('"%s"."%s"', replace(nspname, '"', '""'), replace(relname, '"', '""'))
    FROM pg_class named JOIN pg_namespace ON pg_namespace.oid = relnamespace WHERE named.oid = ${oid})`;
}

function readForeignKeys(db: Sql, relation: string): Promise<ForeignKey[]> {
  return db.query(
    `SELECT ${qualifiedName('conrelid')} AS source, ${qualifiedName('confrelid')} AS target,
       string_agg(format('%s.%s', conrelid::regclass, r.attname), ', ') AS columns,
       string_agg(format('r.%I = t.%I', r.attname, t.attname), ' AND ') AS join
     FROM pg_constraint k CROSS JOIN unnest(conkey, confkey) AS pair(source, target)
       JOIN pg_attribute r ON r.attrelid = conrelid AND r.attnum = pair.source
       JOIN pg_attribute t ON t.attrelid = confrelid AND t.attnum = pair.target
     WHERE contype = 'f' AND $1::regclass IN (conrelid, confrelid) AND conparentid = 0
     GROUP BY k.oid, conrelid, confrelid`,
    [relation],
  );
}
