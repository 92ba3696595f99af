import { cached } from '../../cached.ts';
import type { Json, JsonObject } from '../../json/json.ts';
import type { Schema, Shape } from '../model.ts';
import { listShapeOf, objectOrMapOf } from './json-schema-containers.ts';
import {
  declaredTypes,
  descriptionOf,
  enumOf,
  impliedType,
  type JsonType,
  rulesFor,
  SHAPING,
} from './json-schema-keywords.ts';
import { endlessReference, listAt, partsOf, valuesAt } from './json-schema-parts.ts';
import { type Place, refusal, sizeGuard } from './refusal.ts';
import { isNothing, NOTHING, ONLY_NULL, unionOf } from './union.ts';

const CHOICES = ['anyOf', 'oneOf'];

/** Drafts 4 to 2020-12. `oneOf` is read as `anyOf`. */
export function fromJsonSchema(document: JsonObject): Schema {
  const converter = new Converter(document);
  return { root: converter.possibleShape([document], []), definitions: converter.definitions };
}

class Converter {
  readonly definitions: Record<string, Shape> = {};
  /** The sets of parts being converted, each with its depth in the record. Meeting one again is recursion. */
  private readonly open = new Map<string, number>();
  private readonly definitionNames = new Map<string, string>();
  private readonly guard = sizeGuard();
  private partCount = 0;
  private readonly idOf = cached((_part: JsonObject) => this.partCount++);

  constructor(private readonly document: JsonObject) {}

  readonly possibleShape = (nodes: Json[], place: Place): Shape => {
    const shape = this.shape(partsOf(this.document, nodes, place), place);
    if (isNothing(shape)) throw refusal(place, 'no value can fit it. Make its "type", "enum" and "allOf" agree.');
    return shape;
  };

  private shape(parts: JsonObject[], place: Place): Shape {
    this.guard(place, Math.max(place.length, this.open.size / 3));
    const shaping = parts.filter((part) => Object.keys(part).some((keyword) => SHAPING.has(keyword)));
    const shape = this.shapeOrReference(shaping, place);
    const description = [...new Set([descriptionOf(parts, place), shape.description])].filter(Boolean).join('\n');
    const nullable = valuesAt(parts, 'nullable').includes(true);
    return { ...shape, ...(description && { description }), ...(nullable && { nullable }) };
  }

  private shapeOrReference(parts: JsonObject[], place: Place): Shape {
    const key = parts.map(this.idOf).join();
    if (this.open.get(key) === place.length) throw endlessReference(place);
    if (this.open.has(key) && !this.definitionNames.has(key)) {
      this.definitionNames.set(key, `node${this.definitionNames.size + 1}`);
    }
    const known = this.definitionNames.get(key);
    if (known) return { kind: 'ref', name: known };

    this.open.set(key, place.length);
    const shape = this.choice(parts, place) ?? this.plainShape(parts, place);
    this.open.delete(key);
    const name = this.definitionNames.get(key);
    if (!name) return shape;
    this.definitions[name] = shape;
    return { kind: 'ref', name };
  }

  /** What stands beside `anyOf` holds for each of its options. */
  private choice(parts: JsonObject[], place: Place): Shape | undefined {
    for (const keyword of CHOICES) {
      const chooser = parts.find((part) => part[keyword] !== undefined);
      if (!chooser) continue;
      const common = parts.map((part) =>
        Object.fromEntries(
          Object.entries(part).filter(([key]) => SHAPING.has(key) && (part !== chooser || key !== keyword)),
        ),
      );
      const options = listAt(chooser, keyword, place).map((option) => partsOf(this.document, [option], place));
      return unionOf(options.map((option) => this.shape([...common, ...option], place)));
    }
    return undefined;
  }

  private plainShape(parts: JsonObject[], place: Place): Shape {
    const types = declaredTypes(parts, place);
    const choices = enumOf(parts, types, place);
    if (choices) return choices;
    if (types?.length === 0) return NOTHING;
    if (types) return unionOf(types.map((type) => this.typedShape(type, parts, place)));
    const implied = impliedType(parts);
    return implied ? this.typedShape(implied, parts, place) : { kind: 'any' };
  }

  private typedShape(type: JsonType, parts: JsonObject[], place: Place): Shape {
    if (type === 'null') return ONLY_NULL;
    if (type === 'object') return objectOrMapOf(parts, place, this.possibleShape);
    if (type === 'array') return listShapeOf(parts, place, this.possibleShape);
    const [format] = valuesAt(parts, 'format');
    const formatted = type === 'string' && typeof format === 'string' && { format };
    return { kind: type, ...formatted, ...rulesFor(type, parts, place) };
  }
}
