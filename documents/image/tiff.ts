const TAG = { xResolution: 282, yResolution: 283 };
const ENTRY_BYTES = 12;
const MOST_STRETCH = 4;

/** For each page, how much higher than wide its pixels are. Those of a fax are often twice as high. */
export function pixelShapesIn(bytes: Buffer, pages: number): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittle = bytes[0] === 0x49;
  const short = (at: number): number => view.getUint16(at, isLittle);
  const long = (at: number): number => view.getUint32(at, isLittle);
  const shapes: number[] = [];
  try {
    // BigTIFF has other offsets, and is never a fax.
    for (
      let at = short(2) === 42 ? long(4) : 0;
      at > 0 && shapes.length < pages;
      at = long(at + 2 + short(at) * ENTRY_BYTES)
    ) {
      const entries = Array.from({ length: short(at) }, (_, index) => at + 2 + index * ENTRY_BYTES);
      const fractionOf = (tag: number): number => {
        const entry = entries.find((one) => short(one) === tag);
        return entry ? long(long(entry + 8)) / long(long(entry + 8) + 4) : Number.NaN;
      };
      const shape = fractionOf(TAG.xResolution) / fractionOf(TAG.yResolution);
      shapes.push(shape <= MOST_STRETCH && shape >= 1 / MOST_STRETCH ? shape : 1);
    }
  } catch {
    // An offset leads out of the file. Its decoder judges whether the pages can be read.
  }
  return shapes;
}
