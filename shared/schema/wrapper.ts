import { resolve, type Schema } from './model.ts';

/** Providers answer with an object. Any other root travels under this key. */
export function wrapperKey(schema: Schema): string | undefined {
  const root = resolve(schema, schema.root);
  if (root.nullable) return 'value';
  if (root.kind === 'object') return undefined;
  return root.kind === 'list' ? 'items' : root.kind === 'map' ? 'entries' : 'value';
}
