import { dirname } from 'node:path';
import { readEnvironment } from '../loader/environment.ts';
import type { Environment } from '../shared/pipeline/variables.ts';
import type { Servers } from './servers.ts';

/** Puts `.env` into the process's variables, for users' own modules. The command line does this; the library never. */
export async function loadEnvironment(): Promise<void> {
  Object.assign(process.env, await readEnvironment());
}

/** The variables that a pipeline in this file is loaded with. */
export async function environmentFor({ options }: Servers, file: string | undefined): Promise<Environment> {
  return { ...(await readEnvironment(file && dirname(file))), ...options.env };
}
