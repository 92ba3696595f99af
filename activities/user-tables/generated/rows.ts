import { hash, randomUUID } from 'node:crypto';
import { digestOf } from '../../../shared/digest.ts';
import { ExactNumber, type Json, pointerTo } from '../../../shared/json/json.ts';
import type { ColumnType } from '../../../shared/tables/column-types.ts';
import type { TablePlan } from '../../../shared/tables/plan.ts';
import { checkedText, digitsOf, isOfType, jsonbText, mismatch, valueAt } from '../../../shared/tables/values.ts';
import type { Join, KeyPart, Kind, RecordRows, Row, Table } from '../row.ts';

const TO_PARENT: Join[] = [{ column: '_parent_id', target: '_id' }];

/** A document's records as rows. The first plan is the root's. */
export function recordsOf(plans: Map<Kind, TablePlan>, id: string, value: Json): RecordRows[] {
  function rowsIn(kind: Kind, holder: Json, parent?: Row): { row: Row; record: Json; position: number }[] {
    const plan = plans.get(kind) as TablePlan;
    return itemsIn(holder, plan).flatMap((record, position) => {
      if (record === null) return [];
      const values = new Map<string, unknown>().set('_document', id).set('_position', position);
      for (const { name, path, type } of plan.columns) {
        const place = `${plan.name}.${name}`;
        const field = valueAt(record, path, place);
        if (!isOfType(field, type)) throw mismatch(place, field, `a valid ${type}`);
        values.set(name, parameterOf(field, type, place));
      }
      const references = new Map(parent ? [[TO_PARENT, parent]] : []);
      const row: Row = { kind, values, references, parts: new Map(), sharedKeys: [] };
      for (const slot of kind.slots) {
        const parts = rowsIn(slot.kind, record, row).map((part) => part.row);
        row.parts.set(slot, parts);
      }
      return [{ row, record, position }];
    });
  }

  const [[kind, plan]] = [...plans] as [[Kind, TablePlan]];
  return rowsIn(kind, value).map(({ row, record, position }) => ({
    root: row,
    pointer: plan.many ? pointerTo('', position) : '',
    content: digestOf(record),
    keyParts(path): KeyPart[] {
      const [column = ''] = keyColumnsOf(plan, [path]);
      const given = row.values.get(column) ?? null;
      return given === null ? [] : [{ via: [], column, value: given }];
    },
  }));
}

export function keyColumnsOf({ columns }: TablePlan, paths: string[]): string[] {
  return paths.flatMap((dotted) => columns.find(({ path }) => path.join('.') === dotted)?.name ?? []);
}

function itemsIn(holder: Json, { name, path, many }: TablePlan): Json[] {
  if (!many) return [holder];
  const list = valueAt(holder, path, name) ?? [];
  if (!Array.isArray(list)) throw mismatch(name, list, 'a list');
  return list;
}

function parameterOf(value: Json, type: ColumnType, place: string): unknown {
  if (value === null) return null;
  if (type === 'jsonb') return jsonbText(place, value);
  if (Array.isArray(value)) return value.map((item) => parameterOf(item, type, place));
  if (typeof value === 'string') return checkedText(place, value);
  if (!(typeof value === 'number' || value instanceof ExactNumber) || Number.isSafeInteger(value)) return value;
  return type.startsWith('bigint') ? digitsOf(value) : String(value);
}

export function chosenKeysOf(table: string): Table['chosenKeys'] {
  return {
    at: (values) => ({
      _id: uuidOf([
        table,
        String(values.get('_parent_id') ?? values.get('_document')),
        Number(values.get('_position')),
      ]),
    }),
    spare: () => ({ _id: uuidOf([table, randomUUID(), 0]) }),
  };
}

/** An application that adds a row has no reason to give it a UUID of version 8. */
export function isOwnId(id: Json | undefined): boolean {
  return String(id)[14] === '8';
}

/** A version 8 UUID that depends on nothing but the row's place, so that a new database gets the same rows. */
function uuidOf(place: [table: string, parent: string, position: number]): string {
  const hex = hash('sha256', JSON.stringify(place), 'hex');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(12, 15)}-8${hex.slice(15, 18)}-${hex.slice(18, 30)}`;
}
