import { type Document, isCollection, LineCounter, parseDocument, visit } from 'yaml';
import { messageOf, TercetError } from '../shared/errors.ts';
import { isDeeperThan, type Json } from '../shared/json/json.ts';
import { parseJsonWithin } from '../shared/json/nesting.ts';

/** Far more than the deepest schema needs, and far less than the stack holds. */
const MOST_LEVELS = 300;
const NO_BREAK_SPACE = '\u00a0';
const STRING = /"(?:[^"\\\n]|\\.)*"/.source;
const COMMENT_OR_ODD_SPACE = new RegExp(`(${STRING})|//.*|/\\*[^]*?\\*/|${NO_BREAK_SPACE}`, 'g');
const TRAILING_COMMA = new RegExp(`(${STRING})|,(?=\\s*[}\\]])`, 'g');

interface YamlFile {
  document: Document;
  /** Through an alias, it may hold itself. */
  value: unknown;
  /** `path:line` of an offset in the file. */
  placeAt(offset: number): string;
}

/** A file of JSON Schema may hold itself through an alias, as it may through `$ref`. */
export function parseData(text: string, path: string, { isSchema = false } = {}): unknown {
  if (/\.jsonc?$/i.test(path)) return parseJsonData(text, path);
  const { value } = parseYaml(text, path);
  if (!isSchema) checkEnds(value, path);
  return value;
}

export function checkEnds(value: unknown, path: string): void {
  if (isDeeperThan(MOST_LEVELS, value as Json))
    throw new TercetError('usage', `${path} has an alias within its own anchor, and so has no end. Remove that alias.`);
}

/** JSON as people write it, with comments and trailing commas. */
export function parseJsonData(text: string, path: string): unknown {
  try {
    const value = parseJsonWithin(
      MOST_LEVELS,
      blankOut(blankOut(unfenced(text), COMMENT_OR_ODD_SPACE), TRAILING_COMMA),
    );
    if (value !== undefined) return value;
  } catch (error) {
    throw invalid(path, 'JSON', error);
  }
  throw tooDeep(path);
}

export function parseYaml(written: string, path: string): YamlFile {
  try {
    return yamlIn(written, path);
  } catch (error) {
    // The library throws for a bad merge, and for aliases that multiply.
    throw error instanceof TercetError ? error : invalid(path, 'YAML', error);
  }
}

function yamlIn(written: string, path: string): YamlFile {
  const text = withPlainSpaces(unfenced(written));
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true });
  const placeAt = (offset: number): string => `${path}:${lineCounter.linePos(offset).line}`;
  const [error] = document.errors;
  if (error?.code === 'RESOURCE_EXHAUSTION') throw tooDeep(placeAt(error.pos[0]));
  if (error) {
    const hint = hintFor(text.split('\n')[lineCounter.linePos(error.pos[0]).line - 1] ?? '');
    throw new TercetError('usage', `${placeAt(error.pos[0])}: this is not valid YAML: ${error.message}.${hint}`);
  }
  visit(document, {
    Collection(_key, { range }, ancestors) {
      if (ancestors.filter(isCollection).length >= MOST_LEVELS) throw tooDeep(placeAt(range?.[0] ?? 0));
    },
    Alias(_key, alias) {
      if (alias.resolve(document)) return;
      throw new TercetError('usage', `${placeAt(alias.range?.[0] ?? 0)}: no anchor is named &${alias.source}.`);
    },
  });
  return { document, value: document.toJS(), placeAt };
}

function invalid(path: string, language: string, error: unknown): TercetError {
  if (Object(error).name === 'RangeError') return tooDeep(path);
  return new TercetError('usage', `${path} is not valid ${language}: ${messageOf(error)}.`);
}

function tooDeep(place: string): TercetError {
  return new TercetError('usage', `${place}: this is nested more than ${MOST_LEVELS} levels deep. Flatten it.`);
}

function hintFor(line: string): string {
  if (line.includes(NO_BREAK_SPACE)) return ' The line has a no-break space (U+00A0). Type a plain one in its place.';
  return /[{[]/.test(line) ? ' Inside { } or [ ], put quotes around a value that holds brackets or braces.' : '';
}

/** What was copied from a chat or a page, without its Markdown fence and the words around it. Lines keep their numbers. */
function unfenced(written: string): string {
  const text = written.replace(/\r\n?/g, '\n');
  const [before = '', inside = '', ...after] = text.split(/^```.*$/m);
  return after.length === 1 ? before.replace(/[^\n]/g, '') + inside : text;
}

/** Spaces in place of what a pattern finds outside strings, so that an error's position stays true. */
function blankOut(json: string, pattern: RegExp): string {
  return json.replace(pattern, (found, string: string | undefined) => string ?? found.replace(/[^\n]/g, ' '));
}

/** Word processors and web pages put no-break spaces where YAML needs plain ones. Those within a value are kept. */
function withPlainSpaces(text: string): string {
  if (!text.includes(NO_BREAK_SPACE)) return text;
  // A plain space between a word and # would start a comment.
  const spaced = text.replace(/(?<!\S)\u00a0|\u00a0(?!#)/g, ' ');
  const document = parseDocument(spaced);
  if (document.errors.length > 0) return text;
  const characters = spaced.split('');
  visit(document, {
    Scalar(_key, { range }) {
      const [start = 0, end = 0] = range ?? [];
      for (const { index } of text.slice(start, end).matchAll(/\u00a0(?<!\n\s*)/g)) {
        characters[start + index] = NO_BREAK_SPACE;
      }
    },
  });
  return characters.join('');
}
