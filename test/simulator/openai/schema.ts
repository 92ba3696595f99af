import { COMMON_FORMATS, entriesOf, hasType, listOf, malformed, type Schema, walk } from '../schema-walk.ts';

const STRUCTURE = 'type properties required additionalProperties items enum const anyOf $ref $defs definitions';
const ANNOTATIONS = 'title description $schema';
const CONSTRAINTS =
  'pattern format minLength maxLength minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minItems maxItems';
const FINE_TUNED_KEYWORDS = new Set(`${STRUCTURE} ${ANNOTATIONS}`.split(' '));
const KEYWORDS = new Set([...FINE_TUNED_KEYWORDS, ...CONSTRAINTS.split(' ')]);

/** Why strict mode refuses the schema, if it does. Keywords that the documentation leaves in doubt are refused. */
export function strictSchemaProblem(root: Schema, fineTuned: boolean): string | undefined {
  if (root.type !== 'object' || 'anyOf' in root) {
    return `schema must be a JSON Schema of 'type: "object"' with no 'anyOf' at the top level.`;
  }
  const totals = { properties: 0, enumValues: 0, characters: 0 };
  for (const { node, path, depth } of walk(root)) {
    const problem = nodeProblem(node, fineTuned ? FINE_TUNED_KEYWORDS : KEYWORDS) ?? malformed(root, node);
    if (problem) return `In context=(${path.map((key) => `'${key}'`).join(', ')}), ${problem}.`;
    if (hasType(node, 'object') && depth >= 10) return `${depth + 1} levels of nesting exceeds limit of 10.`;
    const names = [node.properties, node.$defs, node.definitions].flatMap(entriesOf).map(([name]) => name);
    totals.properties += entriesOf(node.properties).length;
    totals.enumValues += listOf(node.enum).length;
    totals.characters += lengthOf([...names, ...listOf(node.enum), node.const]);
  }
  if (totals.properties > 5000) return `${totals.properties} parameters exceeds limit of 5000.`;
  if (totals.enumValues > 1000) return `Expected at most 1000 enum values in total, but got ${totals.enumValues}.`;
  if (totals.characters > 120_000) return `Total string length of ${totals.characters} exceeds limit of 120000.`;
  return undefined;
}

function nodeProblem(node: Schema, keywords: Set<string>): string | undefined {
  const keys = Object.keys(node);
  const unknown = keys.find((key) => !keywords.has(key));
  if (unknown) return `'${unknown}' is not permitted`;
  if ('$ref' in node) return keys.length > 1 ? '$ref cannot have other keywords' : undefined;
  if (!('type' in node || 'anyOf' in node)) return "schema must have a 'type' key";
  if ('format' in node && !COMMON_FORMATS.includes(node.format as string)) {
    return `'${node.format}' is not a valid format`;
  }
  if (listOf(node.enum).length > 250 && lengthOf(listOf(node.enum)) > 15_000) {
    return 'an enum of more than 250 values may have at most 15000 characters';
  }
  if (listOf(node.enum).some((value) => /["\n]/.test(String(value))))
    return 'this is not allowed in string literals for structured outputs (strict=true)';
  if (hasType(node, 'array') && !('items' in node)) return 'array schema missing items';
  return hasType(node, 'object') ? objectProblem(node) : undefined;
}

function objectProblem(node: Schema): string | undefined {
  if (node.additionalProperties !== false) return "'additionalProperties' is required to be supplied and to be false";
  const names = new Set<unknown>(entriesOf(node.properties).map(([name]) => name));
  const required = new Set(listOf(node.required));
  const rule = "'required' is required to be supplied and to be an array including every key in properties";
  for (const name of names) if (!required.has(name)) return `${rule}. Missing '${name}'`;
  for (const name of required) if (!names.has(name)) return `${rule}. Extra required key '${name}' supplied`;
  return undefined;
}

function lengthOf(values: unknown[]): number {
  return values.filter((value) => typeof value === 'string').join('').length;
}
