import type { Random } from '../random.ts';

const EDGES = [0, 1, 2, 0x7f, 0xff, 0x1000, 0xffff, 0x7fffffff, 0x80000000, 0xfffffffe, 0xffffffff];

/** One change, which mostly keeps the length, since binary formats are full of offsets. */
export function mutateBytes(random: Random, bytes: Buffer): Buffer {
  if (bytes.length < 8 || random.oneIn(15)) return bytes.subarray(0, random.below(bytes.length));
  const changed = Buffer.from(bytes);
  const place = (): number => random.below(bytes.length - 4);
  // Padding is most of a compound file.
  const at = [place(), place(), place(), place()].find((offset) => bytes[offset] % 0xff !== 0) ?? place();
  random.either<unknown>(
    () => changed.writeUInt8(bytes[at] ^ (1 << random.below(8)), at),
    () => changed.writeUInt8(random.below(256), at),
    () => changed.writeUInt32LE(random.pick(EDGES), random.pick([at, at & ~3])),
    () => bytes.subarray(place()).copy(changed, at, 0, random.pick([2, 4, 16])),
  );
  return changed;
}
