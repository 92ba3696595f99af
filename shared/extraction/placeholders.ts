import type { Json } from '../json/json.ts';
import { patched, patchOf } from '../json/pointers.ts';
import type { AskingStage } from '../pipeline/stages.ts';
import { resolve, type Schema, type Shape } from '../schema/model.ts';
import { countedTypesOf, inventorySchema } from './counting.ts';
import { holdersOf } from './entity-types.ts';
import type { StageInput } from './question.ts';

const UNKNOWN = '…';

/** Stand-ins for what calls would give a stage, so that its requests can be shown and sized before any is made. */
export function placeholdersFor(stage: AskingStage): Pick<StageInput, 'earlier'> & { example?: Json } {
  if (stage.phase === 'counting') return { earlier: {} };
  const { step, types, type, countedBy, after } = stage;
  const { schema } = step;
  const record = types.slice(0, types.indexOf(type)).reduce<Json>((settled, earlier) => {
    const holders = holdersOf(earlier, settled);
    return patched(settled, patchOf(holders.map(({ pointer }) => [pointer, placeholderOf(schema, earlier.own)])));
  }, {});
  const earlier: StageInput['earlier'] = {};
  if (after) earlier[after] = { value: record, details: {} };
  if (countedBy) earlier[countedBy] = { value: placeholderOf(inventorySchema(countedTypesOf(schema))), details: {} };
  return { earlier, example: step.example === 'auto' ? placeholderOf(schema) : step.example?.value };
}

function placeholderOf(schema: Schema, shape: Shape = resolve(schema, schema.root)): Json {
  if (shape.kind === 'list') return [placeholderOf(schema, shape.item)];
  if (shape.kind !== 'object') return UNKNOWN;
  return Object.fromEntries(shape.fields.map((field) => [field.name, placeholderOf(schema, field.shape)]));
}
