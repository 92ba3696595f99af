import type { StepContext } from 'tercet';

export function toTicket({ steps, record }: StepContext): object {
  const facts = steps.facts?.value as { order: string; wants: string };
  const urgent = facts.wants === 'refund';
  if (urgent) record('refund wanted');
  return { ...facts, gist: steps.gist?.value, urgent };
}
