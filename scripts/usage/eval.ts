import type { Usage } from './usage.ts';

export function addEvalCommands(_usage: Usage): void {}
