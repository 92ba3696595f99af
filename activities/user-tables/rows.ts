import { hash } from 'node:crypto';
import type { Json, JsonObject } from '../../shared/json/json.ts';
import type { TablePlan } from '../../shared/tables/plan.ts';
import { isOfType, mismatch, valueAt } from '../../shared/tables/values.ts';
import type { StoredDocument } from './store.ts';

/** A document's rows by table, each keyed by column. */
export function rowsOf(plans: TablePlan[], document: StoredDocument): Map<string, JsonObject[]> {
  const { id } = document;
  const rows = new Map<string, JsonObject[]>(plans.map(({ name }) => [name, []]));

  function addRows(table: TablePlan, holder: Json, parentId: string | null): void {
    const children = plans.filter(({ parent }) => parent === table.name);
    for (const [position, record] of recordsIn(holder, table).entries()) {
      if (record === null) continue;
      const rowId = uuidOf([table.name, parentId ?? id, position]);
      const row: JsonObject = { _id: rowId, _document: id, _position: position };
      if (parentId !== null) row._parent_id = parentId;
      for (const { name, path, type } of table.columns) {
        const place = `${table.name}.${name}`;
        const value = valueAt(record, path, place);
        if (!isOfType(value, type)) throw mismatch(place, value, `a valid ${type}`);
        row[name] = value;
      }
      rows.get(table.name)?.push(row);
      for (const child of children) addRows(child, record, rowId);
    }
  }

  for (const table of plans) if (table.parent === undefined) addRows(table, document.value, null);
  return rows;
}

function recordsIn(holder: Json, { name, path, many }: TablePlan): Json[] {
  if (!many) return [holder];
  const list = valueAt(holder, path, name) ?? [];
  if (!Array.isArray(list)) throw mismatch(name, list, 'a list');
  return list;
}

/** A version 8 UUID that depends on nothing but the row's place, so that storing again gives the same rows. */
function uuidOf(place: [table: string, parent: string, position: number]): string {
  const hex = hash('sha256', JSON.stringify(place), 'hex');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(12, 15)}-8${hex.slice(15, 18)}-${hex.slice(18, 30)}`;
}
