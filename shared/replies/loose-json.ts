import { own } from '../json/json.ts';
import { MAX_DEPTH } from '../schema/validate.ts';
import { type Parsed, parseStrictly, TOO_DEEP } from './parse.ts';

export const CUT_OFF = 'The JSON is cut off, or a quote or bracket in it is never closed.';

const SPACE = /\s+|\/\/[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/y;
const WORD = /[\p{L}\p{N}_$.+-]+/uy;
/** JSON cannot go on past the end of a code fence or of a tag. */
const BOUNDARY = /```|<\/|\[\/\w/y;
const ELISION = /\.\.\.|…/;
const PYTHON: Readonly<Record<string, string>> = { True: 'true', False: 'false', None: 'null' };

/**
 * Reads the object or list that opens at `start`. It mends only spelling: comments, trailing commas, bare keys, single
 * quotes, raw line breaks and Python's constants. It never adds, drops or closes a value, as general repair tools do.
 */
export function readLooseJson(text: string, start: number): Parsed & { end: number } {
  const tokens: string[] = [];
  let depth = 0;
  let isElided = false;
  let at = start;
  while (at < text.length && !matchAt(BOUNDARY, text, at)) {
    const space = matchAt(SPACE, text, at);
    if (space) {
      isElided ||= ELISION.test(space);
      at += space.length;
      continue;
    }
    const char = text.charAt(at);
    const previous = tokens.at(-1) ?? '';
    if (char === '"' || (char === "'" && '{[,:'.includes(previous))) {
      const end = stringEnd(text, at);
      if (end === undefined) return { problem: CUT_OFF, end: text.length };
      tokens.push(strictString(text.slice(at + 1, end - 1)));
      at = end;
      continue;
    }
    const word = matchAt(WORD, text, at);
    at += word?.length ?? 1;
    if (char === ':' && matchAt(WORD, previous, 0)) tokens[tokens.length - 1] = JSON.stringify(previous);
    if ((char === '}' || char === ']') && previous === ',') tokens.pop();
    tokens.push(word ?? char);
    if ((char === '{' || char === '[') && ++depth > MAX_DEPTH) return { problem: TOO_DEEP, end: text.length };
    if ((char === '}' || char === ']') && --depth === 0) {
      if (isElided) return { problem: 'A comment in the JSON stands for values that were left out.', end: at };
      return { ...parseStrictly(tokens.map((token) => own(PYTHON, token) ?? token).join(' ')), end: at };
    }
  }
  return { problem: CUT_OFF, end: at };
}

export function matchAt(sticky: RegExp, text: string, at: number): string | undefined {
  sticky.lastIndex = at;
  return sticky.exec(text)?.[0];
}

function stringEnd(text: string, start: number): number | undefined {
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === text[start]) return at + 1;
  }
  return undefined;
}

/** Valid escapes stay. A backslash that starts none is meant as itself. */
function strictString(body: string): string {
  const escaped = body.replace(/\\(?:["'\\/bfnrt]|u[\da-fA-F]{4})|["\\]|\p{Cc}/gu, (found) => {
    if (found === "\\'") return "'";
    return found.length > 1 ? found : JSON.stringify(found).slice(1, -1);
  });
  return `"${escaped}"`;
}
