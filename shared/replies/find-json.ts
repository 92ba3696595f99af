import { CUT_OFF, matchAt, readLooseJson } from './loose-json.ts';
import { isEmpty, type Parsed } from './parse.ts';

const REASONING = 'think|thinking|thought|thoughts|reasoning|reflection|scratchpad|analysis';
const LANDMARK = `<(/?)(${REASONING})(?: [^<>]{0,200})?>|\\[(/?)(think)\\]|\`\`\`|[{[]`;
/** A closing tag that ends its line is in no JSON string, whatever quote a draft before it left open. */
const REASONING_END = new RegExp(`</(?:${REASONING})>\\r?\\n`, 'gi');
/** Tells JSON from the brackets of prose, such as "[see below]" and "{name}". */
const OPENING =
  /\{\s*(?:["'}]|\/[/*]|[\p{L}\p{N}_$-]+\s*(?::|$)|$)|\[\s*(?:["'[\]{\d-]|\/[/*]|true|false|null|none|$)/iuy;
/** What follows a piece of some larger JSON whose brackets went wrong. */
const CONTINUATION = /[\s}]*(?:\]|,\s*(?:[{[]|"[^"\n]*"\s*[:,\]]))/y;
const MAX_PIECES = 1000;

/** How surely a piece of JSON is meant as the answer. */
const RANK = { passing: 0, stated: 1, fenced: 2 };

type Piece = Parsed & { rank: number };

/** The pieces of JSON, outside any reasoning, that have the best claim to be a reply's answer. */
export function findJson(text: string): Parsed[] {
  const landmarks = new RegExp(LANDMARK, 'gi');
  let pieces: Piece[] = [];
  let isFenced = false;
  for (let found = landmarks.exec(text); found; found = landmarks.exec(text)) {
    const tag = found[2] ?? found[4];
    if (found[0] === '```') {
      isFenced = !isFenced;
    } else if (found[1] || found[3]) {
      // Some chat templates open the reasoning in the prompt, so all up to here was a draft.
      pieces = [];
      isFenced = false;
    } else if (tag) {
      const closing = new RegExp(`[<[]/${tag}[>\\]]`, 'gi');
      closing.lastIndex = landmarks.lastIndex;
      if (!closing.test(text)) return [{ problem: 'The reply is cut off in its reasoning.' }];
      landmarks.lastIndex = closing.lastIndex;
    } else if (matchAt(OPENING, text, found.index)) {
      if (pieces.length === MAX_PIECES) return [{ problem: `The reply holds over ${MAX_PIECES} pieces of JSON.` }];
      const { end, ...piece } = pieceAt(text, found.index, isFenced);
      pieces.push(piece);
      landmarks.lastIndex = end;
    }
  }
  const best = Math.max(...pieces.map(({ rank }) => rank));
  // A `[]` or `{}` in the middle of a sentence does not say that nothing was found.
  const isIdle = (piece: Piece) => best === RANK.passing && 'value' in piece && isEmpty(piece.value);
  return pieces.filter((piece) => piece.rank === best && !isIdle(piece));
}

function pieceAt(text: string, start: number, isFenced: boolean): Piece & { end: number } {
  const read = readLooseJson(text, start);
  const written = text.slice(start, read.end);
  const before = text.slice(Math.max(0, start - 40), start);
  const standsAlone =
    /(?:^|[\n>\]])[ \t]*$/.test(before) && matchAt(/[ \t\r]*(?:[\n<]|$)/y, text, read.end) !== undefined;
  const rank = isFenced ? RANK.fenced : standsAlone || /\{\s*"/.test(written) ? RANK.stated : RANK.passing;
  if ('problem' in read) {
    const reasoningEnd = [...written.matchAll(REASONING_END)].at(-1)?.index;
    if (reasoningEnd) return { ...read, rank, end: start + reasoningEnd };
    // Whatever came before an answer that was cut off is not the answer.
    return { ...read, rank: read.problem === CUT_OFF && read.end === text.length ? RANK.fenced : rank };
  }
  if (/(?:^|[\n,{])\s*"[^"]*"\s*:\s*$/.test(before) || matchAt(CONTINUATION, text, read.end)) {
    return { problem: 'The brackets of the JSON do not enclose all of it.', rank, end: read.end };
  }
  return { ...read, rank };
}
