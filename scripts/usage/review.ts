import type { Usage } from './usage.ts';

export function addReviewCommands(_usage: Usage): void {}
