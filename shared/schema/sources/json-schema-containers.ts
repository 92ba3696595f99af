import { isObject, type Json, type JsonObject, own } from '../../json/json.ts';
import type { Field, ListShape, MapShape, ObjectShape, Shape } from '../model.ts';
import { rulesFor, SHAPING } from './json-schema-keywords.ts';
import { listAt, nameIn, objectAt, valuesAt } from './json-schema-parts.ts';
import { type Place, refusal } from './refusal.ts';
import { unionOf } from './union.ts';

/** The shape of the values that fit all of these nodes. */
type ShapeOf = (nodes: Json[], place: Place) => Shape;

export function objectOrMapOf(parts: JsonObject[], place: Place, shapeOf: ShapeOf): ObjectShape | MapShape {
  const properties = parts.map((part) => objectAt(part, 'properties', place));
  const patterns = parts.flatMap((part) => Object.entries(objectAt(part, 'patternProperties', place)));
  const others = [...valuesAt(parts, 'additionalProperties'), ...valuesAt(parts, 'unevaluatedProperties')];
  const entry = [...patterns.map(([, node]) => node), ...others.filter(saysSomething)];
  const required = new Set(
    parts
      .flatMap((part) => (typeof part.required === 'boolean' ? [] : listAt(part, 'required', place)))
      .map((name) => nameIn(name, 'required', place)),
  );
  const declared = properties.flatMap(Object.keys);
  if ((entry.length > 0 && declared.length > 0) || patterns.length > 1) {
    throw refusal(place, 'it mixes free keys with other fields. Give each kind of free keys an object of its own.');
  }
  const keyNodes = [...valuesAt(parts, 'propertyNames'), ...patterns.map(([pattern]) => ({ pattern }))];
  const keys = shapeOf([{ type: 'string' }, ...keyNodes], [...place, '*']);
  const names = new Set([...declared, ...(keys.kind === 'enum' ? keys.values.map(String) : []), ...required]);
  const { rules } = rulesFor('object', parts, place);

  if (names.size === 0 && (entry.length > 0 || !others.includes(false))) {
    const mapRules = keys.rules ? { ...rules, propertyNames: keys.rules } : rules;
    return { kind: 'map', value: shapeOf(entry, [...place, '*']), ...(mapRules && { rules: mapRules }) };
  }
  if (entry.length > 0 && keys.kind !== 'enum') {
    throw refusal(place, 'it mixes free keys with required ones. Give the free keys an object of their own.');
  }
  const fields = [...names].flatMap((name): Field[] => {
    const nodes = properties.map((nodesByName) => own(nodesByName, name)).filter((node) => node !== undefined);
    const isRequired = required.has(name) || nodes.some((node) => isObject(node) && node.required === true);
    if (nodes.includes(false) && !isRequired) return [];
    return [{ name, shape: shapeOf([...nodes, ...entry], [...place, name]), required: isRequired }];
  });
  return { kind: 'object', fields, ...(rules && { rules }) };
}

export function listShapeOf(parts: JsonObject[], place: Place, shapeOf: ShapeOf): ListShape {
  // Before 2020-12, a tuple's positions stood in `items` and the rest in `additionalItems`.
  const layouts = parts.map((part) =>
    Array.isArray(part.items)
      ? { first: part.items, rest: part.additionalItems }
      : { first: listAt(part, 'prefixItems', place), rest: part.items },
  );
  const inside = [...place, '[]'];
  const rest = layouts.map((layout) => layout.rest).filter((node) => node !== undefined);
  const length = Math.max(...layouts.map(({ first }) => first.length));
  if (length === 0) return { kind: 'list', item: shapeOf(rest, inside), ...rulesFor('array', parts, place) };

  const positions = Array.from({ length }, (_, index) =>
    shapeOf(
      layouts.map((layout) => layout.first[index] ?? layout.rest ?? true),
      inside,
    ),
  );
  const isOpen = !rest.includes(false) && rest.some(saysSomething);
  return {
    kind: 'list',
    item: unionOf(isOpen ? [...positions, shapeOf(rest, inside)] : positions),
    positions,
    ...rulesFor('array', rest.includes(false) ? [...parts, { maxItems: length }] : parts, place),
  };
}

function saysSomething(node: Json): boolean {
  return isObject(node) && Object.keys(node).some((key) => SHAPING.has(key) || key === '$ref' || key === 'allOf');
}
