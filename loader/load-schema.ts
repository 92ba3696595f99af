import { z } from 'zod';
import type { StepCode } from '../shared/pipeline/pipeline.ts';
import type { Schema } from '../shared/schema/model.ts';
import { omitFields } from '../shared/schema/omit.ts';
import { isZodSchema, listOf, toSchema } from '../shared/schema/to-schema.ts';
import { entityModel, isEntity } from './entities/entity-model.ts';
import type { LoadContext } from './load-context.ts';
import { loadExports, loadReference } from './references.ts';

interface Written {
  schema: unknown;
  many?: boolean;
  omit?: string[];
  entities?: unknown[];
}

/** The schema of a step's value, with the code that it came from. */
export async function loadStepSchema(
  { schema, many = false, entities = [], omit = [] }: Written,
  { folder, matchedPaths: matched }: Pick<LoadContext, 'folder' | 'matchedPaths'>,
): Promise<StepCode & { schema: Schema }> {
  const written = typeof schema === 'string' ? await loadReference(schema, folder, { isSchema: true }) : schema;
  if (isEntity(written)) {
    const others: unknown[] = [];
    for (const source of [schema, ...entities]) {
      others.push(...(typeof source === 'string' ? await loadExports(source, folder) : [source]));
    }
    const model = await entityModel(written, { many, others, omit, matched });
    return { schema: model.schema, entities: model };
  }
  const { schema: record, zod } = omitFields(toSchema(written), isZodSchema(written) ? written : undefined, omit);
  return many ? { schema: listOf(record), zod: zod && z.array(zod) } : { schema: record, zod };
}
