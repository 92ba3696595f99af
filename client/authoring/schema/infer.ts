import { TercetError } from '../../../shared/errors.ts';
import { ExactNumber, isDeeperThan, isObject, type Json, type JsonObject, own } from '../../../shared/json/json.ts';
import { FORMATS } from '../../../shared/schema/formats.ts';
import { type Design, type Designed, PLAIN_TYPES } from './design.ts';

const MOST_LEVELS = 30;

/** The design that some records have in common. `onGuess` gets the path of each field whose values tell no type. */
export function inferDesign(name: string, records: Json[], onGuess: (path: string) => void): Design {
  if (!records.every(isObject) || !records.some(hasKeys)) {
    throw new TercetError('usage', 'A sample is an object with fields, such as { "total": 12.5 }, or a list of them.');
  }
  if (isDeeperThan(MOST_LEVELS, records)) {
    throw new TercetError('usage', `The sample is nested over ${MOST_LEVELS} levels deep. Give a flatter one.`);
  }

  function objectOf(objects: JsonObject[], path: string[]): Design {
    const fields = [...new Set(objects.flatMap(Object.keys))].map((key) => {
      const values = objects.map((object) => own(object, key) ?? null);
      return { name: key, shape: shapeOf(values, [...path, key]), required: !values.includes(null) };
    });
    return { kind: 'object', entity: path.at(-1) ?? name, fields };
  }

  function shapeOf(values: Json[], path: string[]): Designed {
    const [objects, lists] = [values.filter(isObject), values.filter((value) => Array.isArray(value))];
    const texts = values.filter((value) => typeof value === 'string');
    const options: Designed[] = [];
    if (objects.some(hasKeys)) options.push(objectOf(objects, path));
    if (lists.length > 0) options.push({ kind: 'list', item: shapeOf(lists.flat(), path) });
    // Never an integer: that a sample's total is 12 does not rule out 12.5.
    if (values.some(isNumber)) options.push(PLAIN_TYPES.number);
    if (values.some((value) => typeof value === 'boolean')) options.push(PLAIN_TYPES.boolean);
    if (texts.length > 0) options.push(textTypeOf(texts));
    if (options.length === 0) onGuess(path.join('.'));
    return options.length > 1 ? { kind: 'union', options } : (options[0] ?? PLAIN_TYPES.string);
  }

  return objectOf(records, []);
}

function textTypeOf(texts: string[]): Designed {
  const formats = [PLAIN_TYPES.date, PLAIN_TYPES.datetime];
  return formats.find(({ format }) => texts.every((text) => FORMATS[format]?.holds(text))) ?? PLAIN_TYPES.string;
}

function isNumber(value: Json): boolean {
  return typeof value === 'number' || value instanceof ExactNumber;
}

function hasKeys(object: JsonObject): boolean {
  return Object.keys(object).length > 0;
}
