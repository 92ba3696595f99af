// Has a child run the built `dist/` as it is, and compile only the files of `test/`.
import { readFileSync } from 'node:fs';
import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

const ROOT = new URL('../..', import.meta.url).href;

if (isMainThread) register(import.meta.url);

export async function resolve(specifier, context, next) {
  const found = await next(specifier, context);
  const isSource = found.url.startsWith(ROOT) && found.url.endsWith('.ts') && !found.url.startsWith(`${ROOT}test/`);
  return isSource ? next(found.url.replace(ROOT, `${ROOT}dist/`).replace(/ts$/, 'js'), context) : found;
}

export async function load(url, context, next) {
  if (!url.endsWith('.ts')) return next(url, context);
  const { transformSync } = await import('@swc/core');
  const jsc = { target: 'es2022', parser: { syntax: 'typescript' } };
  return {
    format: 'module',
    shortCircuit: true,
    source: transformSync(readFileSync(new URL(url), 'utf8'), { jsc }).code,
  };
}
