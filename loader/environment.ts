import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readText } from '../documents/files.ts';
import type { Environment } from '../shared/pipeline/variables.ts';

/** The process's variables, over `.env` in the working folder, over `.env` in the given folder. */
export async function readEnvironment(folder: string = process.cwd()): Promise<Environment> {
  return { ...(await readDotEnv(folder)), ...(await readDotEnv(process.cwd())), ...process.env };
}

async function readDotEnv(folder: string): Promise<Environment> {
  const path = join(folder, '.env');
  // Python users often keep a virtual environment under this name.
  if (!existsSync(path) || statSync(path).isDirectory()) return {};
  const { parse } = await import('dotenv');
  return parse(await readText(path));
}
