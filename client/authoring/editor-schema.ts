import { z } from 'zod';
import { modelSettings } from '../../providers/settings.ts';
import { pipelineSource } from '../../shared/pipeline/source.ts';

type Node = z.core.JSONSchema.JSONSchema;

const VARIABLE: Node = { type: 'string', pattern: '\\$\\{' };

/** The JSON Schema of a pipeline file, in the draft that editors know best. */
export function editorSchema(): Node {
  const schema = z.toJSONSchema(pipelineSource.extend({ models: z.record(z.string(), modelSettings).default({}) }), {
    io: 'input',
    target: 'draft-7',
    unrepresentable: 'any',
  });
  return { title: 'A tercet pipeline', ...(withVariables(schema) as Node) };
}

/** A variable may stand for any single value, and an editor sees it before it is filled in. */
function withVariables(node: unknown): unknown {
  if (Array.isArray(node)) return node.map(withVariables);
  if (typeof node !== 'object' || node === null) return node;
  const { default: preset, ...rules } = node as Node;
  if (isNarrow(rules)) return { default: preset, anyOf: [rules, VARIABLE] };
  return Object.fromEntries(Object.entries(node).map(([key, child]) => [key, withVariables(child)]));
}

function isNarrow(node: Node): boolean {
  if (node.type === 'string') return 'enum' in node || 'pattern' in node;
  return [node.type].flat().some((type) => type === 'number' || type === 'integer' || type === 'boolean');
}
