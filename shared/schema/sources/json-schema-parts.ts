import { isObject, type Json, type JsonObject } from '../../json/json.ts';
import { valueAt } from '../../json/pointers.ts';
import { didYouMean } from '../../suggest.ts';
import { quote } from '../problems.ts';
import { type Place, refusal } from './refusal.ts';

const UNSUPPORTED = [
  'not',
  'if',
  'contains',
  'dependencies',
  'dependentRequired',
  'dependentSchemas',
  '$dynamicRef',
  '$recursiveRef',
];
/** Unknown keywords are ignored, as the standard says, but not a slip in one that holds the whole structure. */
const STRUCTURAL = ['properties', 'items', 'required'];
const MAX_CHAIN = 100;

/** The schemas that all hold for one value: a node, and what its `$ref` and `allOf` lead to, outermost first. */
export function partsOf(document: JsonObject, nodes: Json[], place: Place): JsonObject[] {
  const parts = new Set<JsonObject>();
  function add(written: Json, chain: Json[]): void {
    if (written === true) return;
    const node: Json = written === false ? { enum: [] } : written;
    if (!isObject(node)) throw refusal(place, `expected a JSON Schema such as {"type": "string"}, got ${quote(node)}.`);
    if (chain.includes(node) || chain.length > MAX_CHAIN) throw endlessReference(place);
    if (parts.has(node)) return;
    checkKeywords(node, place);
    parts.add(node);
    if (node.$ref !== undefined) add(follow(document, nameIn(node.$ref, '$ref', place), place), [...chain, node]);
    for (const part of listAt(node, 'allOf', place)) add(part, [...chain, node]);
  }
  for (const node of nodes) add(node, []);
  return [...parts];
}

export function endlessReference(place: Place): Error {
  return refusal(place, 'its "$ref" never reaches a type. A schema may contain itself only in a field or a list.');
}

/** What the parts say for one keyword. */
export function valuesAt(parts: JsonObject[], keyword: string): Json[] {
  return parts.map((part) => part[keyword]).filter((value) => value !== undefined);
}

export function listAt(node: JsonObject, keyword: string, place: Place): Json[] {
  const value = node[keyword] ?? [];
  if (!Array.isArray(value)) throw refusal(place, `"${keyword}" must be a list, not ${quote(value)}.`);
  return value;
}

export function objectAt(node: JsonObject, keyword: string, place: Place): JsonObject {
  const value = node[keyword] ?? {};
  if (!isObject(value)) throw refusal(place, `"${keyword}" must be an object, not ${quote(value)}.`);
  return value;
}

/** YAML reads a name such as 2024 as a number, and a list of one name has always passed for that name. */
export function nameIn(value: Json, keyword: string, place: Place): string {
  if ([value].flat().some((item) => isObject(item) || Array.isArray(item)))
    throw refusal(place, `"${keyword}" needs a name, not ${quote(value)}.`);
  return String(value);
}

function checkKeywords(node: JsonObject, place: Place): void {
  for (const keyword of Object.keys(node)) {
    if (UNSUPPORTED.includes(keyword)) {
      throw refusal(
        place,
        `"${keyword}" is not supported. Say it with "anyOf" or in a description, or use Zod's refine().`,
      );
    }
    const suggestion = didYouMean(
      keyword,
      STRUCTURAL.filter((name) => !(name in node) && isTypoOf(name, keyword)),
    );
    if (suggestion) throw refusal(place, `"${keyword}" is not a JSON Schema keyword.${suggestion}`);
  }
}

function isTypoOf(name: string, keyword: string): boolean {
  return keyword.charAt(0).toLowerCase() === name.charAt(0) && Math.abs(keyword.length - name.length) <= 2;
}

function follow(document: JsonObject, reference: string, place: Place): Json {
  const definitions = ['$defs', 'definitions'].flatMap((key) =>
    Object.entries(objectAt(document, key, [])).map(([name, node]) => ({ pointer: `#/${key}/${name}`, node })),
  );
  const named = definitions.find(({ node }) => isObject(node) && namesOf(node).includes(reference));
  if (named) return named.node;
  const [file = '', fragment = ''] = reference.split('#');
  if (file !== '' && !namesOf(document).includes(file)) {
    throw refusal(place, `"$ref" points outside the schema, to ${reference}. Copy that schema into "$defs".`);
  }
  const target = fragment === '' || fragment.startsWith('/') ? valueAt(document, pointerIn(fragment)) : undefined;
  if (target !== undefined) return target;
  const pointers = definitions.map(({ pointer }) => pointer);
  throw refusal(
    place,
    `"$ref" points to ${reference}, which is not there.${didYouMean(reference, pointers) || ' Define it.'}`,
  );
}

function namesOf(node: JsonObject): unknown[] {
  return [node.$id, node.id, typeof node.$anchor !== 'object' && node.$anchor && `#${node.$anchor}`];
}

/** An encoded slash stays within its key. */
function pointerIn(fragment: string): string {
  try {
    return decodeURIComponent(fragment.replace(/%2f/gi, '~1'));
  } catch {
    return fragment;
  }
}
