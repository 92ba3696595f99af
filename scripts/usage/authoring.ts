import type { Usage } from './usage.ts';

export function addAuthoringCommands(_usage: Usage): void {}
