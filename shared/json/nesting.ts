import { isDeeperThan, type Json } from './json.ts';
import { parseJson } from './text.ts';

/** Undefined for JSON that is nested deeper, since whatever walks it next would run out of stack. */
export function parseJsonWithin(levels: number, text: string): Json | undefined {
  try {
    const value = parseJson(text);
    return isDeeperThan(levels, value) ? undefined : value;
  } catch (error) {
    if (Object(error).name === 'RangeError') return undefined;
    throw error;
  }
}
