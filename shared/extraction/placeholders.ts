import type { Json } from '../json/json.ts';
import { patched, patchOf } from '../json/pointers.ts';
import { type Pipeline, stepOf } from '../pipeline/pipeline.ts';
import type { AskingStage } from '../pipeline/stages.ts';
import { resolve, type Schema, type Shape } from '../schema/model.ts';
import type { OpenDocument } from '../steps/document.ts';
import { countedTypesOf, inventorySchema } from './counting.ts';
import { holdersOf } from './entity-types.ts';

const UNKNOWN = '…';

/** Stand-ins for what calls would give a stage, so that its requests can be shown and sized before any is made. */
export function placeholdersFor(
  stage: AskingStage,
  pipeline: Pipeline,
): Pick<OpenDocument, 'earlier'> & { example?: Json } {
  const earlier: OpenDocument['earlier'] = {};
  const stand = (name: string, value: Json): void => {
    earlier[name] = { status: 'completed', value, details: {} };
  };
  for (const [name, last] of Object.entries(stage.sees)) {
    const other = stepOf(pipeline, name);
    stand(last, 'schema' in other ? placeholderOf(other.schema) : UNKNOWN);
  }
  if (stage.phase !== 'extracting') return { earlier };

  const { step, types, type, countedBy, after } = stage;
  const { schema } = step;
  const record = types.slice(0, types.indexOf(type)).reduce<Json>((settled, above) => {
    const holders = holdersOf(above, settled);
    return patched(settled, patchOf(holders.map(({ pointer }) => [pointer, placeholderOf(schema, above.own)])));
  }, {});
  if (after) stand(after, record);
  if (countedBy) stand(countedBy, placeholderOf(inventorySchema(countedTypesOf(schema))));
  return { earlier, example: step.example === 'auto' ? placeholderOf(schema) : step.example?.value };
}

function placeholderOf(schema: Schema, shape: Shape = resolve(schema, schema.root)): Json {
  if (shape.kind === 'list') return [placeholderOf(schema, shape.item)];
  if (shape.kind !== 'object') return UNKNOWN;
  return Object.fromEntries(shape.fields.map((field) => [field.name, placeholderOf(schema, field.shape)]));
}
