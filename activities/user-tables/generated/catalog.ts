import type { Sql } from '../../../db/connections.ts';

/** A table as it is now; or a view, an index or the like, since they all share one space of names. */
export interface ExistingTable {
  name: string;
  comment: string | null;
  /** The table that `_parent_id` points at. */
  parent: string | null;
  /** Without those that Postgres computes. */
  columns: ExistingColumn[];
}

export interface ExistingColumn {
  name: string;
  type: string;
  comment: string | null;
}

/** What stands under the given names, and every table whose comment ends as given. */
export function readTables(
  db: Sql,
  namespace: string,
  names: string[],
  commentEnd: string | null = null,
): Promise<ExistingTable[]> {
  return db.query(
    `SELECT t.relname AS name, d.description AS comment,
       (SELECT p.relname FROM pg_constraint k
          JOIN pg_class p ON p.oid = k.confrelid AND p.relnamespace = t.relnamespace
          JOIN pg_attribute a ON a.attrelid = t.oid AND k.conkey = ARRAY[a.attnum] AND a.attname = '_parent_id'
        WHERE k.conrelid = t.oid AND k.confdeltype = 'c' LIMIT 1) AS parent,
       (SELECT coalesce(json_agg(json_build_object(
            'name', attname,
            'type', replace(format_type(atttypid, atttypmod), 'timestamp with time zone', 'timestamptz'),
            'comment', col_description(t.oid, attnum)) ORDER BY attnum), '[]')
        FROM pg_attribute WHERE attrelid = t.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '') AS columns
     FROM pg_class t
       JOIN pg_namespace n ON n.oid = t.relnamespace
       LEFT JOIN pg_description d ON d.objoid = t.oid AND d.classoid = 'pg_class'::regclass AND d.objsubid = 0
     WHERE n.nspname = $1 AND (t.relname = ANY($2) OR right(d.description, length($3::text)) = $3)
     ORDER BY t.relname`,
    [namespace, names, commentEnd],
  );
}

/** The end of a table's comment, which says whose it is. Existing tables carry it, so it can never change. */
export function markOf(table: string, root: string): string {
  return `[tercet table ${table}${markEndOf(root)}`;
}

export function markEndOf(root: string): string {
  return `, root ${root}]`;
}
