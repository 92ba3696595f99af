import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { init } from '@embedpdf/pdfium';

const wasmBinary = await readFile(createRequire(import.meta.url).resolve('@embedpdf/pdfium/pdfium.wasm'));

/** Chrome's PDF library. Its documents, pages and buffers are addresses in its own memory. */
export const pdfium = await init({ wasmBinary });
pdfium.PDFiumExt_Init();

const memory = pdfium.pdfium as typeof pdfium.pdfium & { HEAPU8: Uint8Array; HEAPF32: Float32Array };

export function withBuffer<Result>(length: number, use: (address: number) => Result): Result {
  const address = memory.wasmExports.malloc(length);
  try {
    return use(address);
  } finally {
    memory.wasmExports.free(address);
  }
}

/** A view, which is void once the memory grows. */
export function bytesAt(address: number, length: number): Uint8Array {
  return memory.HEAPU8.subarray(address, address + length);
}

const FOUR_FLOATS = memory.wasmExports.malloc(16);

/** The four numbers that a call writes. */
export function rectangleFrom(write: (address: number) => unknown): [number, number, number, number] {
  write(FOUR_FLOATS);
  const [floats, at] = [memory.HEAPF32, FOUR_FLOATS / 4];
  return [floats[at] ?? 0, floats[at + 1] ?? 0, floats[at + 2] ?? 0, floats[at + 3] ?? 0];
}
