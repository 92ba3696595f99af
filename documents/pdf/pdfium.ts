import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { init } from '@embedpdf/pdfium';
import type { Box } from './geometry.ts';

const wasmBinary = await readFile(createRequire(import.meta.url).resolve('@embedpdf/pdfium/pdfium.wasm'));

/** Chrome's PDF library. Its documents, pages and buffers are addresses in its own memory. */
export const pdfium = await init({ wasmBinary });
pdfium.PDFiumExt_Init();

const memory = pdfium.pdfium as typeof pdfium.pdfium & {
  HEAPU8: Uint8Array;
  HEAPF32: Float32Array;
  HEAPF64: Float64Array;
};

/** The library's functions without the wrappers that triple the cost of a call. They take and give only numbers. */
export const direct = memory.wasmExports as unknown as {
  [Name in keyof typeof pdfium | 'malloc' | 'free']: (...values: number[]) => number;
};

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

const RESULTS = memory.wasmExports.malloc(32);

type Write = (address: number) => unknown;
export type Matrix = [a: number, b: number, c: number, d: number, e: number, f: number];

/** The numbers that a call writes, up to six. */
export function floatsFrom(write: Write): Matrix {
  write(RESULTS);
  const [all, at] = [memory.HEAPF32, RESULTS / 4];
  return [all[at] ?? 0, all[at + 1] ?? 0, all[at + 2] ?? 0, all[at + 3] ?? 0, all[at + 4] ?? 0, all[at + 5] ?? 0];
}

export function doublesFrom(write: Write): [number, number, number, number] {
  write(RESULTS);
  const [all, at] = [memory.HEAPF64, RESULTS / 8];
  return [all[at] ?? 0, all[at + 1] ?? 0, all[at + 2] ?? 0, all[at + 3] ?? 0];
}

/** The rectangle that a call writes. PDF's places grow up the page, so they are negated. */
export function boxFrom(write: Write): Box {
  const [x0, y0, x1, y1] = floatsFrom(write);
  return { left: Math.min(x0, x1), top: -Math.max(y0, y1), right: Math.max(x0, x1), bottom: -Math.min(y0, y1) };
}

export interface Paint {
  /** From 0, which is black, to 1. */
  lightness: number;
  opacity: number;
}

/** Nothing if the object has no plain colour. */
export function paintOf(object: number, part: 'Fill' | 'Stroke'): Paint | undefined {
  const read = part === 'Fill' ? direct.FPDFPageObj_GetFillColor : direct.FPDFPageObj_GetStrokeColor;
  if (!read(object, RESULTS, RESULTS + 4, RESULTS + 8, RESULTS + 12)) return undefined;
  const channel = (index: number): number => (memory.HEAPU8[RESULTS + 4 * index] ?? 0) / 255;
  return { lightness: 0.3 * channel(0) + 0.59 * channel(1) + 0.11 * channel(2), opacity: channel(3) };
}

export function drawModeOf(path: number): { isFilled: boolean; isStroked: boolean } {
  direct.FPDFPath_GetDrawMode(path, RESULTS, RESULTS + 4);
  return { isFilled: memory.HEAPU8[RESULTS] !== 0, isStroked: memory.HEAPU8[RESULTS + 4] !== 0 };
}

/** @param write gives the length in bytes that it needs. */
export function stringFrom(encoding: 'utf8' | 'utf16le', write: (address: number, length: number) => number): string {
  const length = write(0, 0);
  return withBuffer(length, (address) => {
    write(address, length);
    return Buffer.from(bytesAt(address, length)).toString(encoding).replace(/\0$/, '');
  });
}

/** Nothing if the name is longer than a few letters. */
export function markNameOf(mark: number): string {
  bytesAt(RESULTS, 32).fill(0);
  pdfium.FPDFPageObjMark_GetName(mark, RESULTS, 24, RESULTS + 28);
  return memory.UTF16ToString(RESULTS);
}

export function boundsOf(object: number): Box {
  return boxFrom((at) => direct.FPDFPageObj_GetBounds(object, at, at + 4, at + 8, at + 12));
}
