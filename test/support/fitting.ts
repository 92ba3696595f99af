const SAMPLES = { date: '2026-03-02', 'date-time': '2026-03-02T09:30:00Z', number: 1, integer: 1, boolean: true };

/** A simulator's script that answers any call with something that fits its schema. */
export const fitting = ({ schema }) => (schema ? { json: valueFor(schema, schema) } : { text: 'text' });

function valueFor(node, root) {
  if (node.$ref) return valueFor(root.$defs[node.$ref.split('/').at(-1)], root);
  if (node.anyOf) return valueFor(node.anyOf[0], root);
  if (node.enum) return node.enum[0];
  if (node.items) return [valueFor(node.items, root)];
  if (!node.properties) return SAMPLES[node.format ?? [node.type].flat()[0]] ?? 'text';
  return Object.fromEntries(Object.entries(node.properties).map(([key, child]) => [key, valueFor(child, root)]));
}
