import { cached } from '../cached.ts';
import type { Json } from '../json/json.ts';
import { numberFrom } from '../json/numbers.ts';
import { namedValuesOf } from '../schema/meanings.ts';
import type { EnumShape, ObjectShape, Shape } from '../schema/model.ts';
import { readLooseJson } from './loose-json.ts';

const MAX_NUMBER_LENGTH = 1000;
/** One point or comma before three digits may group them or start a fraction. */
const AMBIGUOUS_NUMBER = /^-?[1-9]\d{0,2}[.,]\d{3}$/;
const POINT_NUMBER = /^-?(?:(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?|[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?)$/i;
const COMMA_NUMBER = /^-?(?:(?:0|[1-9]\d*),\d{1,2}|[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?)$/;

/** The number that a string spells, if it can spell only one. */
export function numberIn(written: string): Json | undefined {
  const text = written.trim().replace(/^\+(?=\d)/, '');
  if (text.length > MAX_NUMBER_LENGTH || AMBIGUOUS_NUMBER.test(text)) return undefined;
  if (POINT_NUMBER.test(text)) return numberFrom(text.replaceAll(',', ''));
  return COMMA_NUMBER.test(text) ? numberFrom(text.replaceAll('.', '').replace(',', '.')) : undefined;
}

export function booleanIn(written: string): boolean | undefined {
  const word = foldValue(written);
  return word === 'true' || word === 'false' ? word === 'true' : undefined;
}

/** The list or object that a string holds, and nothing else. */
export function containerIn(written: string): Json | undefined {
  const text = written.trim();
  if (!/^[{[]/.test(text)) return undefined;
  const read = readLooseJson(text, 0);
  return 'value' in read && read.end === text.length ? read.value : undefined;
}

/** The one value of an enum that is spelt like this but for case, or else the one number that is named so. */
export function enumValueLike(shape: EnumShape, written: string): Json | undefined {
  const values = valuesBySpelling(shape);
  const spelling = foldValue(written);
  return values.has(spelling) ? values.get(spelling) : numberNamed(shape, written);
}

/** The one number to which the shape's description gives this name. */
export function numberNamed(shape: Shape, written: string): number | undefined {
  return valuesByName(shape).get(foldKey(written));
}

/** The one field that is named like this but for case and separators. */
export function fieldNameLike(shape: ObjectShape, key: string): string | undefined {
  return namesBySpelling(shape).get(foldKey(key));
}

const foldValue = (text: string) => text.trim().normalize().toLowerCase();
const foldKey = (text: string) => foldValue(text).replace(/[\s_-]/g, '');
const valuesBySpelling = cached((shape: EnumShape) =>
  bySpelling(
    shape.values.map((value) => [String(value), value]),
    foldValue,
  ),
);
const valuesByName = cached((shape: Shape) => bySpelling(namedValuesOf(shape), foldKey));
const namesBySpelling = cached((shape: ObjectShape) =>
  bySpelling(
    shape.fields.map(({ name }) => [name, name]),
    foldKey,
  ),
);

/** A spelling that two values share, as "mW" and "MW" do, leads to neither. */
function bySpelling<Value>(spelt: [string, Value][], fold: (text: string) => string): Map<string, Value | undefined> {
  const index = new Map<string, Value | undefined>();
  for (const [text, value] of spelt) {
    const spelling = fold(text);
    index.set(spelling, index.has(spelling) && index.get(spelling) !== value ? undefined : value);
  }
  return index;
}
