import { isObject, type Json, type JsonObject } from '../../json/json.ts';
import { stringifyJson } from '../../json/text.ts';
import type { DialectRules } from './dialect.ts';

/** In characters. A model follows a small schema best when all stands in place. */
const LEAST_SAVING = 4000;
/** A reference to anything shorter would save next to nothing. */
const SHORTEST_SHARED = 120;

/** One of the distinct nodes of a schema. */
interface Distinct {
  id: number;
  /** Written out. */
  length: number;
  /** Its places within the distinct nodes. */
  uses: number;
  reference?: string;
}

/** A written schema with each shape that repeats in `$defs`, if that makes it much shorter. */
export function withRepeatsShared(wire: JsonObject, dialect: DialectRules): JsonObject {
  const { length } = stringifyJson(wire);
  if (length < LEAST_SAVING) return wire;
  const { describedRef } = dialect;
  const bodyOf = (node: JsonObject): JsonObject => {
    const { description: _, ...body } = node;
    return describedRef ? body : node;
  };
  const distincts = distinctsIn(wire, bodyOf);
  const definitions = new Map<string, JsonObject>();

  function shared(node: JsonObject): JsonObject {
    const distinct = distincts.get(node) as Distinct;
    if (distinct.uses < 2 || distinct.length < SHORTEST_SHARED) return mapChildren(node, shared);
    if (!distinct.reference) {
      const body = mapChildren(bodyOf(node), shared);
      const name = `shape${definitions.size + 1}`;
      definitions.set(name, body);
      distinct.reference = `#/$defs/${name}`;
    }
    const ref = { $ref: distinct.reference };
    return describedRef && node.description ? describedRef(ref, node.description) : ref;
  }

  const root = mapChildren(wire, shared);
  const short = { ...root, $defs: { ...Object(root.$defs), ...Object.fromEntries(definitions) } };
  return length - stringifyJson(short).length >= Math.max(LEAST_SAVING, length / 4) ? short : wire;
}

/** Children are compared by their ids, so each node is written once however deep it stands. */
function distinctsIn(wire: JsonObject, bodyOf: (node: JsonObject) => JsonObject): Map<JsonObject, Distinct> {
  const byText = new Map<string, Distinct>();
  const byNode = new Map<JsonObject, Distinct>();
  function visit(node: JsonObject): Distinct {
    const children: Distinct[] = [];
    const outline = mapChildren(bodyOf(node), (child) => {
      const distinct = visit(child);
      children.push(distinct);
      return { id: distinct.id, ...(child.description && { description: child.description }) };
    });
    const text = stringifyJson(outline);
    let distinct = byText.get(text);
    if (!distinct) {
      distinct = { id: byText.size, length: children.reduce((sum, child) => sum + child.length, text.length), uses: 0 };
      byText.set(text, distinct);
      for (const child of children) child.uses++;
    }
    byNode.set(node, distinct);
    return distinct;
  }
  visit(wire);
  return byNode;
}

function mapChildren(node: JsonObject, change: (child: JsonObject) => JsonObject): JsonObject {
  const changed = (child: Json): Json => (isObject(child) ? change(child) : child);
  function keywordValue(keyword: string, value: Json): Json {
    if (keyword === 'items' || keyword === 'additionalProperties') return changed(value);
    if ((keyword === 'anyOf' || keyword === 'prefixItems') && Array.isArray(value)) return value.map(changed);
    if ((keyword !== 'properties' && keyword !== '$defs') || !isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([name, child]) => [name, changed(child)]));
  }
  return Object.fromEntries(Object.entries(node).map(([keyword, value]) => [keyword, keywordValue(keyword, value)]));
}
