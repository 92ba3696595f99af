import {
  COMMON_FORMATS,
  entriesOf,
  hasType,
  isObject,
  listOf,
  malformed,
  resolve,
  type Schema,
  walk,
} from '../schema-walk.ts';

const STRUCTURE = 'type properties required additionalProperties items enum const anyOf allOf $ref $defs definitions';
const KEYWORDS = new Set(`${STRUCTURE} title description $schema default format pattern minItems`.split(' '));
const FORMATS = [...COMMON_FORMATS, 'uri'];
/** Lookaround, backreferences, word boundaries, and ranges of a hundred or more. */
const COMPLEX_PATTERN = /\(\?<?[=!]|\\[1-9bBk]|\{\d*,?\d{3,}\}/;

/** Why structured output refuses the schema, if it does. */
export function outputSchemaProblem(root: Schema): string | undefined {
  let [optional, unions] = [0, 0];
  for (const { node } of walk(root)) {
    const problem = nodeProblem(node) ?? malformed(root, node);
    if (problem) return `output_config.format.schema: ${problem}`;
    for (const [name, property] of entriesOf(node.properties)) {
      if (!listOf(node.required).includes(name)) optional++;
      if (isObject(property) && ('anyOf' in property || Array.isArray(property.type))) unions++;
    }
  }
  if (recurses(root, root, new Map())) return 'output_config.format.schema: Recursive schemas are not supported';
  if (optional > 24) return `Schemas contains too many optional parameters (${optional}). The limit is 24.`;
  if (unions > 16) return `Schemas contains too many parameters with union types (${unions}). The limit is 16.`;
  return undefined;
}

function nodeProblem(node: Schema): string | undefined {
  const unknown = Object.keys(node).find((key) => !KEYWORDS.has(key));
  if (unknown) return `property '${unknown}' is not supported`;
  if (!['type', 'anyOf', 'allOf', '$ref', 'enum', 'const'].some((key) => key in node)) {
    return "Schema must have a 'type', 'anyOf', 'allOf' or '$ref' field";
  }
  if ('anyOf' in node && ('type' in node || 'properties' in node)) {
    return "'anyOf' is not supported beside 'type' or 'properties'";
  }
  if (hasType(node, 'object') && node.additionalProperties !== false) {
    return "For 'object' type, 'additionalProperties' must be explicitly set to false";
  }
  if ([...listOf(node.enum), node.const].some((value) => typeof value === 'object' && value !== null)) {
    return "'enum' and 'const' values must be primitive";
  }
  if (Number(node.minItems) > 1) return "For 'array' type, 'minItems' values other than 0 or 1 are not supported";
  if ('format' in node && !FORMATS.includes(node.format as string)) return `format '${node.format}' is not supported`;
  const pattern = String(node.pattern ?? '').replaceAll('\\\\', '');
  return COMPLEX_PATTERN.test(pattern) ? `pattern '${node.pattern}' is not supported` : undefined;
}

function recurses(root: Schema, from: Schema, visits: Map<Schema, 'open' | 'done'>): boolean {
  if (visits.has(from)) return visits.get(from) === 'open';
  visits.set(from, 'open');
  for (const { node } of walk(from)) {
    const target = resolve(root, node.$ref);
    if (target && recurses(root, target, visits)) return true;
  }
  visits.set(from, 'done');
  return false;
}
