import type { z } from 'zod';
import { groupBy } from '../shared/lists.ts';
import type { KeyPath } from '../shared/pipeline/problems.ts';
import { pipelineSource } from '../shared/pipeline/source.ts';

/** Reads `"3"` as 3 and `Extract` as `extract`, but only where a pipeline cannot take them as they are written. */
export function withCoercedTexts(pipeline: unknown): unknown {
  const issuesAt = groupBy(flatIssues(pipelineSource.safeParse(pipeline).error?.issues ?? [], []), ({ path }) => path);
  let isChanged = false;
  const changed = mapTexts(pipeline, [], (text, path) => {
    const here = issuesAt.get(JSON.stringify(path)) ?? [];
    const meant = here.map(({ issue }) => coercedFor(text, issue)).find((value) => value !== undefined) ?? text;
    isChanged ||= meant !== text;
    return meant;
  });
  // A step's other keys are looked at only once its type is known.
  return isChanged ? withCoercedTexts(changed) : pipeline;
}

/** The issues, with those of each option of a union. */
function flatIssues(issues: z.core.$ZodIssue[], at: KeyPath): { path: string; issue: z.core.$ZodIssue }[] {
  return issues.flatMap((issue) => {
    const path = [...at, ...issue.path];
    const ofOptions = issue.code === 'invalid_union' ? flatIssues(issue.errors.flat(), path) : [];
    return [{ path: JSON.stringify(path), issue }, ...ofOptions];
  });
}

function coercedFor(text: string, issue: z.core.$ZodIssue): unknown {
  const word = text.trim().toLowerCase();
  const among = (values: readonly unknown[] = []): unknown => values.find((value) => String(value) === word);
  if (issue.code === 'invalid_value') return among(issue.values);
  if (issue.code === 'invalid_union' && 'options' in issue) return among(issue.options);
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.expected === 'boolean') return among([true, false]);
  return issue.expected === 'number' && /^-?\d*\.?\d+$/.test(word) ? Number(word) : undefined;
}

/** Leaves alone what is not plain data, such as a Zod schema. */
export function mapTexts(value: unknown, path: KeyPath, change: (text: string, path: KeyPath) => unknown): unknown {
  if (typeof value === 'string') return change(value, path);
  if (Array.isArray(value)) return value.map((item, index) => mapTexts(item, [...path, index], change));
  if (typeof value !== 'object' || value === null || value.constructor?.name !== 'Object') return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, child]) => [key, mapTexts(child, [...path, key], change)]),
  );
}
