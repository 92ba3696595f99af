import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../../shared/lists.ts';
import { DocumentFault } from '../../../shared/tables/document-fault.ts';
import { identityOf, sharedKeys } from './keys.ts';
import { addEntries, type DocumentName, type Key, takeEntries } from './ledger.ts';
import { release } from './release.ts';
import type { Row } from './row.ts';
import type { Statements, Stored, Values } from './statements.ts';
import { Writer } from './writer.ts';

export interface DocumentRows extends DocumentName {
  roots: Row[];
}

/** Replaces a document's rows within the open transaction. Gives the number of rows written, by table. */
export async function replaceDocument(statements: Statements, document: DocumentRows): Promise<Record<string, number>> {
  const { db, tables, catalog } = statements;
  const held = new Set(await release(db, catalog, await takeEntries(db, document)));
  const { rows, found } = await separateExisting(statements, document.roots);

  // An earlier row that others point at is updated in place, or stays as the shared row that it has become.
  const earlier = groupBy([...held], ({ entry }) => entry.relation + entry.identity);
  const kept = new Map<Row, Key>();
  for (const row of held.size > 0 ? rows : []) {
    const match = earlier.get(tables.of(row.entity).sql + identityOf(row))?.shift();
    if (match && held.delete(match)) kept.set(row, match.entry.key);
  }
  const stale = [...held]
    .map(({ entry }) => entry)
    .filter(
      ({ relation, key }) =>
        ![...found.values()].some((one) => one.relation === relation && isDeepStrictEqual(one.key, key)),
    );

  const shared = sharedAmong(rows);
  const written = await new Writer(statements, found, kept).write(rows, (row) => shared.has(row));
  const [needed] = await release(db, catalog, stale);
  if (needed) {
    const row = `${needed.entry.relation} ${JSON.stringify(needed.entry.key)}`;
    throw new DocumentFault(
      needed.by,
      `it points at the earlier row ${row}, which the document no longer holds. Remove or repoint what points at it`,
    );
  }
  const entries = written.map(({ row, stored }) => ({
    ...stored,
    identity: row.place ? identityOf(row) : '',
    document: shared.has(row) ? null : document.id,
  }));
  await addEntries(db, document.scope, entries);
  const byEntity = groupBy(written, ({ row }) => row.entity);
  return Object.fromEntries(tables.entities.map((entity) => [entity.tablePath, byEntity.get(entity)?.length ?? 0]));
}

/** Tells the rows to write from the shared ones that exist. Nothing is added to those, so their parts are left out. */
async function separateExisting(
  statements: Statements,
  roots: Row[],
): Promise<{ rows: Row[]; found: Map<Row, Stored> }> {
  const found = new Map<Row, Stored>();
  const sought = new Set<Row>();

  async function find(row: Row): Promise<Stored | undefined> {
    if (sought.has(row)) return found.get(row);
    sought.add(row);
    for (const { parts, where } of sharedKeys(row)) {
      const key: Values = new Map();
      for (const part of parts) {
        const { databaseName, referencedColumn } = part.column;
        const value = part.target
          ? (await find(part.target))?.targets[referencedColumn?.databaseName ?? '']
          : part.value;
        if (value !== undefined) key.set(databaseName, value);
      }
      const stored = key.size === parts.length && (await statements.find(row.entity, key, where));
      if (stored) return found.set(row, stored).get(row);
    }
    return undefined;
  }

  const reached = new Set(roots);
  for (const row of reached) {
    if (!(await find(row))) for (const part of partsOf(row)) reached.add(part);
  }
  return { rows: [...reached].filter((row) => !found.has(row)), found };
}

/** The rows that outlive the document: those with a shared key, and their parts. */
function sharedAmong(rows: Row[]): Set<Row> {
  const shared = new Set(rows.filter((row) => sharedKeys(row).length > 0));
  for (const row of shared) for (const part of partsOf(row)) if (!part.place?.owned) shared.add(part);
  return shared;
}

function partsOf(row: Row): Row[] {
  return [...row.parts.values()].flat();
}
