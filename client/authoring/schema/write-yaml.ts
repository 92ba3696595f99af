import { Document, visit } from 'yaml';
import { TercetError } from '../../../shared/errors.ts';
import type { Json } from '../../../shared/json/json.ts';
import { stringifyJson } from '../../../shared/json/text.ts';
import type { Schema } from '../../../shared/schema/model.ts';
import { toSchema } from '../../../shared/schema/to-schema.ts';
import { wireSchema } from '../../../shared/schema/wire.ts';
import { type Design, type Designed, type DesignedField, plainTypeOf, schemaOf } from './design.ts';

/** An inline schema. Where that would misread a name or a value, such as `paid?` or `a | b`, a JSON Schema. */
export function yamlOf(design: Design): string {
  const [inline, exact] = [inlineOf(design), jsonSchemaOf(schemaOf(design))];
  return yamlText(readsAs(inline, exact) ? inline : exact);
}

export function yamlText(data: unknown): string {
  const document = new Document(data, { aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_key, node) {
      // Without quotes it would be read as a merge key.
      if (node.value === '<<') node.type = 'QUOTE_DOUBLE';
    },
  });
  return document.toString({ lineWidth: 0 }).trimEnd();
}

function readsAs(inline: Json, exact: Json): boolean {
  try {
    return stringifyJson(jsonSchemaOf(toSchema(inline))) === stringifyJson(exact);
  } catch (error) {
    if (error instanceof TercetError) return false;
    throw error;
  }
}

function jsonSchemaOf(schema: Schema): Json {
  return (wireSchema(schema, 'plain') as { schema: Json }).schema;
}

function inlineOf(shape: Designed): Json {
  switch (shape.kind) {
    case 'object':
      return Object.fromEntries(shape.fields.map(entryOf));
    case 'list': {
      const item = inlineOf(shape.item);
      if (typeof item !== 'string') return [item];
      return item.includes('|') ? `(${item})[]` : `${item}[]`;
    }
    case 'enum':
      return shape.values.join(' | ');
    case 'union':
      return shape.options.map((option) => (option.kind === 'object' ? '' : inlineOf(option))).join(' | ');
    default:
      return plainTypeOf(shape);
  }
}

function entryOf({ name, shape, required }: DesignedField): [string, Json] {
  const marks = `${required ? '' : '?'}${shape.description ? ` -- ${shape.description}` : ''}`;
  const type = inlineOf(shape);
  return typeof type === 'string' ? [name, type + marks] : [name + marks, type];
}
