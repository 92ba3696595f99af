import { resolve } from 'node:path';
import { TercetError } from '../shared/errors.ts';
import { type KeyPath, Problems } from '../shared/pipeline/problems.ts';
import type { PipelineSource } from '../shared/pipeline/source.ts';
import { type Environment, fillVariables } from '../shared/pipeline/variables.ts';
import { mapTexts, withCoercedTexts } from './coerce-texts.ts';
import { readOwnFile } from './own-files.ts';
import { loadExport, namesModule } from './references.ts';

export interface WrittenPipeline {
  /** Not checked yet, but with its variables filled in. */
  value: unknown;
  problems: Problems;
}

/** Reads a YAML file or a module, or takes the object that a program passed. */
export async function readPipeline(source: string | PipelineSource, env: Environment): Promise<WrittenPipeline> {
  if (typeof source === 'string' && !namesModule(source)) return readYaml(source, env);
  const problems = new Problems(() => (typeof source === 'string' ? source : ''));
  const value = typeof source === 'string' ? await loadExport(source, resolve()) : source;
  const filled = mapTexts(value, [], (text, path) =>
    fillVariables(text, env, (problem) => problems.add(path, problem)),
  );
  return { value: withCoercedTexts(filled), problems };
}

async function readYaml(file: string, env: Environment): Promise<WrittenPipeline> {
  const [{ isMap, isNode, isScalar }, { checkEnds, parseYaml }] = await Promise.all([
    import('yaml'),
    import('./data-file.ts'),
  ]);
  const { document, value: written, placeAt } = parseYaml(await readOwnFile(file), file);
  if (!isMap(document.contents)) {
    throw new TercetError('usage', `${file} is not a pipeline: it needs the keys name, models and steps.`);
  }
  checkEnds(written, file);
  const placeOf = (path: KeyPath): string => {
    const node = document.getIn(path, true);
    if (isNode(node) && node.range) return placeAt(node.range[0]);
    return path.length > 0 ? placeOf(path.slice(0, -1)) : file;
  };
  const problems = new Problems(placeOf);
  const value = mapTexts(written, [], (text, path) => {
    const filled = fillVariables(text, env, (problem) => problems.add(path, problem));
    const node = document.getIn(path, true);
    const isUnquotedVariable = filled !== text && isScalar(node) && node.type === 'PLAIN';
    return isUnquotedVariable && /^(true|false|(0|[1-9]\d*)(\.\d+)?)$/.test(filled) ? JSON.parse(filled) : filled;
  });
  return { value: withCoercedTexts(value), problems };
}
