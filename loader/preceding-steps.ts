import type { KeyPath } from '../shared/pipeline/problems.ts';
import type { Step } from '../shared/pipeline/steps.ts';
import type { LoadContext } from './load-context.ts';

/** What stands before a step. */
export interface PrecedingSteps {
  /** The steps that have run by then. One with a fault of its own is known only by name. */
  earlier: Map<string, Step | undefined>;
  /** The latest one, in this branch or around it, that yields a value. */
  latest?: string;
}

/** The step whose value a step works on: the one in its `from`, or else the latest that yields one. */
export function valueNamedBy(
  source: { type: string; from?: string },
  at: KeyPath,
  { earlier, latest }: PrecedingSteps,
  { problems }: LoadContext,
): string | undefined {
  const from = source.from ?? latest;
  if (from === undefined)
    problems.add(at, `There is nothing to ${source.type} yet. Put an extract step before this one`);
  else problems.expectKnown([...at, 'from'], 'earlier step', from, [...earlier.keys()]);
  return from;
}
