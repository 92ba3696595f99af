import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** The file with a language's data for the packaged Tesseract. English comes with it, and others are installed beside tercet or in the working folder. */
export function packagedData(language: string): string | undefined {
  const folder = language === 'eng' ? '#tesseract' : `@tesseract.js-data/${language}/4.0.0_best_int`;
  const file = `${folder}/${language}.traineddata.gz`;
  for (const from of [import.meta.url, join(process.cwd(), 'package.json')]) {
    try {
      return createRequire(from).resolve(file);
    } catch {}
  }
  return undefined;
}

/** Those of the `tesseract` on the PATH, if there is one. */
export async function installedLanguages(): Promise<string[]> {
  const listed = await promisify(execFile)('tesseract', ['--list-langs']).catch(() => undefined);
  return listed?.stdout.trim().split(/\r?\n/).slice(1) ?? [];
}

/** Why these languages cannot be read on this machine, if they cannot, and what to do. */
export async function languageFault(languages: string[]): Promise<string | undefined> {
  const unpackaged = languages.filter((language) => !packagedData(language));
  if (unpackaged.length === 0) return undefined;
  const installed = await installedLanguages();
  if (languages.every((language) => installed.includes(language))) return undefined;
  const packages = unpackaged.map((language) => `@tesseract.js-data/${language}`).join(' ');
  return `OCR has no data for ${unpackaged.join(', ')}. Languages have Tesseract's codes, such as deu, fra or chi_sim. Run \`npm install ${packages}\` wherever tercet runs`;
}
