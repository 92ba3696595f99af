import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';
import { packagedData } from './languages.ts';

/** Gives the table of words that Tesseract finds in an image. */
export type Program = (image: Buffer, mode: string) => Promise<string>;

/** As much of tesseract.js-core as is used. */
interface Core {
  FS: { writeFile(path: string, bytes: Uint8Array): void };
  TessBaseAPI: new () => {
    Init(folder: null, languages: string, engine: number): number;
    SetVariable(name: string, value: string): void;
    SetImageFile(orientation: number, angle: number): number;
    Recognize(monitor: null): void;
    GetTSVText(): string;
  };
}

const LSTM_ONLY = 1;
const UPRIGHT = 1;

/** Tesseract as WebAssembly, which the build copies into the package. */
export async function startPackaged(languages: string[], dotsAnInch: string): Promise<Program> {
  const quiet = { print() {}, printErr() {} };
  const core: Core = await createRequire(import.meta.url)('#tesseract/core.cjs')(quiet);
  for (const language of languages)
    core.FS.writeFile(`${language}.traineddata`, gunzipSync(await readFile(packagedData(language) as string)));
  const api = new core.TessBaseAPI();
  if (api.Init(null, languages.join('+'), LSTM_ONLY) !== 0)
    throw new Error(`OCR cannot load its data for ${languages.join(', ')}. Install those packages again`);
  api.SetVariable('user_defined_dpi', dotsAnInch);
  return async (image, mode) => {
    api.SetVariable('tessedit_pageseg_mode', mode);
    core.FS.writeFile('/input', image);
    if (api.SetImageFile(UPRIGHT, 0) !== 0) throw new Error('OCR cannot take the image');
    api.Recognize(null);
    return api.GetTSVText();
  };
}
