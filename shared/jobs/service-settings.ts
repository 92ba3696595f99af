import type { Endpoint } from './notify.ts';

/** By the calendar in UTC. */
export type BudgetPeriod = 'day' | 'month';

/** What a job takes from its pipeline although it does not change the results. */
export interface ServiceSettings {
  notify?: Endpoint[];
  /** How long originals and replies are kept, in milliseconds. */
  retention?: number;
  /** The budget is for all that the pipeline spends in such a period. */
  budgetPer?: BudgetPeriod;
  /** An open job sends a batch when it has so many documents, or the oldest has waited so many milliseconds. */
  gather?: { documents: number; wait: number };
}
