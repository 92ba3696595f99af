import { isObject, type Json, own, pointerTo } from '../json/json.ts';
import { isSameValue } from './decisions.ts';

/** A value that an edit has replaced. */
export interface Change {
  /** A JSON Pointer. */
  path: string;
  from: Json;
  to: Json;
}

/** A list that has grown or shrunk is one change. */
export function changesBetween(from: Json | undefined = null, to: Json | undefined = null, path = ''): Change[] {
  if (Array.isArray(from) && Array.isArray(to) && from.length === to.length) {
    return from.flatMap((item, index) => changesBetween(item, to[index], pointerTo(path, index)));
  }
  if (!isObject(from) || !isObject(to)) return isSameValue(from, to) ? [] : [{ path, from, to }];
  const keys = [...new Set([...Object.keys(from), ...Object.keys(to)])];
  return keys.flatMap((key) => changesBetween(own(from, key), own(to, key), pointerTo(path, key)));
}
