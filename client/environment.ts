import { readEnvironment } from '../loader/environment.ts';

/** Puts `.env` into the process's variables, for users' own modules. The command line does this; the library never. */
export async function loadEnvironment(): Promise<void> {
  Object.assign(process.env, await readEnvironment());
}
