import { digestOf } from '../../../shared/digest.ts';
import { pointerTo } from '../../../shared/json/json.ts';
import { groupBy } from '../../../shared/lists.ts';
import { givenCell } from '../../../shared/tables/cells.ts';
import { DocumentFault } from '../../../shared/tables/document-fault.ts';
import type { Layout } from '../layout.ts';
import { typeIn } from '../live-tables.ts';
import type { KeyPart, RecordRows } from '../row.ts';
import type { Statements, Stored } from '../statements.ts';

/** A record's values for the step's `key`. */
export interface BusinessKey {
  parts: KeyPart[];
  /** Starts with `prefixOf` the paths, so that a digest of another `key` is told from one of other values. */
  digest: string;
}

export function prefixOf(paths: string[]): string {
  return digestOf(paths.toSorted()).slice(0, 6);
}

/** As in a unique index, a key with a null part is equal to no other, so such a record has none. */
export function businessKeysOf(layout: Layout, paths: string[], records: RecordRows[]): Map<RecordRows, BusinessKey> {
  const keys = new Map<RecordRows, BusinessKey>();
  const firsts = new Map<string, RecordRows>();
  for (const record of paths.length > 0 ? records : []) {
    const ofPaths = paths.toSorted().map((path) => record.keyParts(path));
    if (ofPaths.some(({ length }) => length === 0)) continue;
    const parts = ofPaths.flat();
    const cells = parts.map(({ via, column, value }) => {
      const type = typeIn(via.at(-1)?.table ?? layout.root.table, column);
      return [column, givenCell(type === 'citext' ? String(value).toLowerCase() : value, type)];
    });
    const digest = prefixOf(paths) + digestOf([layout.scope, cells]);
    const first = firsts.get(digest);
    if (first) {
      const cause = `the records ${first.pointer} and ${record.pointer} of this document have the same ${paths.join(' and ')}`;
      throw new DocumentFault(
        layout.root.table.name,
        `${cause}. Add a field that tells them apart to the step's \`key\``,
      );
    }
    firsts.set(digest, record);
    keys.set(record, { parts, digest });
  }
  return keys;
}

export function pointersOf({ pointer }: RecordRows, paths: string[]): string[] {
  return paths.map((path) => path.split('.').reduce(pointerTo, pointer));
}

/** The root rows that have each key now, whoever wrote them. */
export async function matchKeys(
  statements: Statements,
  { root }: Layout,
  keys: BusinessKey[],
): Promise<Map<BusinessKey, Stored[]>> {
  const matches = new Map<BusinessKey, Stored[]>();
  const columnsOf = ({ parts }: BusinessKey): string => String(parts.map(({ via, column }) => [via.length, column]));
  for (const group of groupBy(keys, columnsOf).values()) {
    const sought = group.map(({ parts }) => parts);
    const found = await statements.match(root.table, sought);
    for (const [index, key] of group.entries()) matches.set(key, found[index] ?? []);
  }
  return matches;
}
