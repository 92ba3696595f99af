import type { ValueTransformer } from 'typeorm';
import { ExactNumber, type Json } from '../../shared/json/json.ts';
import { FORMATS } from '../../shared/schema/formats.ts';
import type { ConcreteShape } from '../../shared/schema/model.ts';
import { columnType } from '../../shared/tables/column-types.ts';
import { digitsOf, isOfType, mismatch } from '../../shared/tables/values.ts';
import { type AskedColumn, type Column, declaredType, typeOf } from './columns.ts';

const DATE_TIME = /^(.{10}).(.+?)(?:Z|([+-]\d\d):?(\d\d)?)?$/i;
/** What a `Date` cannot hold of the text that it was made from. */
const finerDigits = new WeakMap<Date, { time: number; digits: string }>();

/** A value of a record as TypeORM would have it in the property: a `Date` for a timestamp, digits for a bigint. */
export function propertyValue({ column, shape }: AskedColumn, value: Json): unknown {
  const type = columnType({ root: shape, definitions: {} }, shape);
  if (!isOfType(value, type)) throw mismatch(placeOf(column), value, `a valid ${type}`);
  const asDigits = !column.transformer && /^(bigint|numeric)$/.test(typeOf(column));

  function convert(part: Json, partShape: ConcreteShape): unknown {
    if (part === null || partShape.kind === 'any') return part;
    if (Array.isArray(part) && partShape.kind === 'list') {
      return part.map((item) => convert(item, partShape.item as ConcreteShape));
    }
    const format = partShape.kind === 'string' && partShape.format;
    if (format === 'date-time') return dateOf(String(part), column);
    if (format === 'date' && column.transformer && declaredType(column) === Date)
      return dateOf(`${part}T00:00`, column);
    return part instanceof ExactNumber || (asDigits && typeof part === 'number') ? digitsOf(part) : part;
  }
  return convert(value, shape);
}

/** Runs the column's transformers, towards the database or from it. */
export function transform(column: Column, direction: keyof ValueTransformer, value: unknown): unknown {
  const transformers = [column.transformer ?? []].flat();
  if (direction === 'from') transformers.reverse();
  return transformers.reduce((result, transformer) => transformer[direction](result), value);
}

export function placeOf({ entityMetadata, databaseName }: Column): string {
  return `${entityMetadata.tablePath}.${databaseName}`;
}

/** A time without an offset is taken as UTC, so that no value depends on the worker's time zone. */
function dateOf(text: string, column: Column): Date {
  const [, day, time, hours = '+00', minutes = '00'] = DATE_TIME.exec(text) ?? [];
  const date = new Date(`${day}T${time}${hours}:${minutes}`);
  if (!FORMATS['date-time']?.holds(text) || Number.isNaN(date.getTime())) {
    throw mismatch(placeOf(column), text, 'a real date and time');
  }
  const digits = /\.\d{3}(\d*[1-9])/.exec(text)?.[1];
  if (digits) finerDigits.set(date, { time: date.getTime(), digits });
  return date;
}

/** In UTC, with any digits past the millisecond that the record had, unless the user's code has changed the date. */
export function textOfDate(date: Date): string {
  const finer = finerDigits.get(date);
  return finer?.time === date.getTime() ? date.toISOString().replace('Z', `${finer.digits}Z`) : date.toISOString();
}
