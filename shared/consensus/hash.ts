/** FNV-1a, cut to the 30 bits that the engine stores without allocating. */
export function hash(text: string, start: number, end: number, seed: number): number {
  let state = seed ^ 0x811c9dc5;
  for (let at = start; at < end; at++) state = Math.imul(state ^ text.charCodeAt(at), 0x01000193);
  return state >>> 2;
}
