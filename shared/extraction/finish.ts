import type { z } from 'zod';
import { rounded } from '../consensus/confidence.ts';
import type { StageSuccess } from '../jobs/results.ts';
import type { Json } from '../json/json.ts';
import { leafPointers } from '../json/pointers.ts';
import { refine } from '../replies/refine.ts';
import { MAX_PROBLEMS, problemText } from '../schema/problems.ts';
import { checkCounts } from './counting.ts';
import type { EntityType } from './entity-types.ts';

interface Checks {
  zod?: z.ZodType;
  counted: EntityType[];
  inventory?: Json;
}

/** Checks what only a whole record can show: its counts, and the rules that span fields. */
export function finishRecord(voted: StageSuccess, { zod, counted, inventory }: Checks): StageSuccess {
  const { value, details, warnings = [] } = zod ? refined(voted, zod) : voted;
  const counts = checkCounts(counted, inventory ?? {}, value);
  // Counting errs too, so even counts that share nothing only halve the confidence.
  const confidence = ((details.confidence ?? 0) * (1 + counts.agreement)) / 2;
  return {
    value,
    details: { ...details, confidence: rounded(confidence) },
    warnings: [...warnings, ...counts.warnings],
  };
}

/** Each answer kept the schema's refinements, but a record voted field by field need not. Defaults fill what is left out. */
function refined({ value: voted, details, warnings = [] }: StageSuccess, zod: z.ZodType): StageSuccess {
  const { value, problems } = refine(zod, voted);
  const { fields = {}, confidence = 0 } = details;
  const unvoted = { confidence, votes: 0, of: Object.values(fields)[0]?.of ?? 0, evidence: null };
  const broken = problems
    .slice(0, MAX_PROBLEMS)
    .map((problem) => `The voted record breaks a rule. ${problemText(problem)}`);
  return {
    value,
    details: {
      ...details,
      fields: Object.fromEntries(leafPointers(value).map((leaf) => [leaf, fields[leaf] ?? unvoted])),
    },
    warnings: [...warnings, ...broken],
  };
}
