import { isDate } from 'node:util/types';
import { type Column, isAutomatic, typeOf } from '../../../loader/entities/columns.ts';
import type { Node } from '../../../loader/entities/instances.ts';
import { placeOf, textOfDate, transform } from '../../../loader/entities/properties.ts';
import { ExactNumber, isObject } from '../../../shared/json/json.ts';
import { stringifyJson } from '../../../shared/json/text.ts';
import { DocumentFault, runUserCode } from '../../../shared/tables/document-fault.ts';
import { checkedText, jsonbText } from '../../../shared/tables/values.ts';

/** What an instance gives its columns, by their names, as parameters of a query. One left out gets its default. */
export function parametersOf({ place, instance, transformed }: Node): Map<string, unknown> {
  const values = new Map<string, unknown>();
  for (const column of place.entity.columns) {
    if (column.isVersion) values.set(column.databaseName, 1);
    const property: unknown = isAutomatic(column) ? undefined : column.getEntityValue(instance);
    if (property === undefined || property === null) continue;
    const earlier = transformed.get(column);
    const stored =
      earlier?.property === property
        ? earlier.stored
        : runUserCode(placeOf(column), 'its transformer', () => transform(column, 'to', property));
    if (stored !== undefined && stored !== null) values.set(column.databaseName, encode(column, stored));
  }
  return values;
}

function encode(column: Column, value: unknown): unknown {
  const encodeOne = (item: unknown): unknown => (item === null ? null : encodeItem(column, item));
  return column.isArray && Array.isArray(value) ? value.map(encodeOne) : encodeOne(value);
}

function encodeItem(column: Column, value: unknown): unknown {
  const type = typeOf(column);
  if (type.includes('json')) return type === 'jsonb' ? jsonbText(placeOf(column), value) : stringifyJson(value);
  if (type === 'simple-array' && Array.isArray(value)) {
    if (!value.some((item) => String(item).includes(','))) return checkedText(placeOf(column), value.join(','));
    throw new DocumentFault(placeOf(column), 'an item of a simple-array cannot hold a comma');
  }
  // The driver would write the worker's local time, which a column without a time zone keeps.
  if (isDate(value)) return runUserCode(placeOf(column), 'reading its date', () => textOfDate(value));
  if (typeof value === 'bigint' || value instanceof ExactNumber) return String(value);
  if (typeof value === 'string') return checkedText(placeOf(column), value);
  if (!isObject(value) || ArrayBuffer.isView(value)) return value;
  // Points, hstores and the like, from a hook or a transformer.
  const plain: Column = Object.create(column, { transformer: { value: undefined } });
  return column.entityMetadata.dataSource.driver.preparePersistentValue(value, plain);
}
