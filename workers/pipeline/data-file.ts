import { type Document, LineCounter, parseDocument, visit } from 'yaml';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { parseJson } from '../../shared/json/text.ts';

export interface YamlFile {
  document: Document;
  /** `path:line` of an offset in the file. */
  placeAt(offset: number): string;
}

export function parseData(text: string, path: string): unknown {
  if (!/\.json$/i.test(path)) return parseYaml(text, path).document.toJS();
  try {
    return parseJson(text);
  } catch (error) {
    throw new TercetError('usage', `${path} is not valid JSON: ${messageOf(error)}.`);
  }
}

export function parseYaml(text: string, path: string): YamlFile {
  const lineCounter = new LineCounter();
  const document = parseDocument(text.replace(/\r\n?/g, '\n'), { lineCounter, prettyErrors: false, merge: true });
  const placeAt = (offset: number): string => `${path}:${lineCounter.linePos(offset).line}`;
  const [error] = document.errors;
  if (error) {
    const inBraces = /[{[]/.test(text.split(/\r\n?|\n/)[lineCounter.linePos(error.pos[0]).line - 1] ?? '');
    const hint = inBraces ? ' Inside { } or [ ], put quotes around a value that holds brackets or braces.' : '';
    throw new TercetError('usage', `${placeAt(error.pos[0])}: this is not valid YAML: ${error.message}.${hint}`);
  }
  visit(document, {
    Alias(_key, alias) {
      if (alias.resolve(document)) return;
      throw new TercetError('usage', `${placeAt(alias.range?.[0] ?? 0)}: no anchor is named &${alias.source}.`);
    },
  });
  return { document, placeAt };
}
