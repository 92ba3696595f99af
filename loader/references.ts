import { access } from 'node:fs/promises';
import { unreadable } from '../documents/files.ts';
import { TercetError } from '../shared/errors.ts';
import type { Schema } from '../shared/schema/model.ts';
import { toSchema } from '../shared/schema/to-schema.ts';
import { didYouMean } from '../shared/suggest.ts';
import { importModule } from './import-module.ts';
import { noteFile, pathOf, readOwnFile } from './own-files.ts';

const MODULE = /^(.+\.[cm]?[jt]s)(?:#(.+))?$/i;

export function namesModule(reference: string): boolean {
  return MODULE.test(reference);
}

/** Where `./file.ts#name` points. Without a name it is the default export. */
export function locateExport(reference: string, folder: string): { file: string; path: string; name: string } {
  const [, file, name = 'default'] = MODULE.exec(reference) ?? [];
  if (!file) throw new TercetError('usage', `"${reference}" names no export. Write it as ./file.ts#name.`);
  return { file, path: pathOf(file, folder), name };
}

export async function loadExport(reference: string, folder: string): Promise<unknown> {
  const { file, path, name } = locateExport(reference, folder);
  const exports = await importOwnModule(path);
  if (exports[name] !== undefined) return exports[name];
  const names = Object.keys(exports);
  const hint = didYouMean(name, names) || ` It exports: ${names.join(', ') || 'nothing'}.`;
  throw new TercetError('usage', `${file} has no export named "${name}".${hint}`);
}

/** Everything that the module of a reference exports. */
export async function loadExports(reference: string, folder: string): Promise<unknown[]> {
  const file = MODULE.exec(reference)?.[1];
  if (!file) throw new TercetError('usage', `"${reference}" is not a module. Name a file such as ./entities.ts.`);
  return Object.values(await importOwnModule(pathOf(file, folder)));
}

/** A module's export, or the content of a JSON or YAML file. */
export async function loadReference(
  reference: string,
  folder: string,
  options?: { isSchema: boolean },
): Promise<unknown> {
  if (namesModule(reference)) return loadExport(reference, folder);
  const path = pathOf(reference, folder);
  const { parseData } = await import('./data-file.ts');
  return parseData(await readOwnFile(path), path, options);
}

export function loadText(file: string, folder: string): Promise<string> {
  return readOwnFile(pathOf(file, folder));
}

export async function loadSchema(reference: string, folder: string): Promise<Schema> {
  return toSchema(await loadReference(reference, folder, { isSchema: true }));
}

async function importOwnModule(path: string): Promise<Record<string, unknown>> {
  await access(path).catch((error: unknown) => Promise.reject(unreadable(path, error)));
  noteFile(path);
  return importModule(path);
}
