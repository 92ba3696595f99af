import type { ReadSettings } from '../documents/file-reader.ts';
import { languageFault } from '../documents/ocr/languages.ts';
import { TercetError } from '../shared/errors.ts';
import type { InputSettings, ReadingSettings } from '../shared/pipeline/input.ts';
import type { ExportPlace } from '../shared/pipeline/pipeline.ts';
import { loadExport, locateExport } from './references.ts';

/**
 * Checks settings for reading, and finds the code that they name.
 * @param folder is where references start from.
 */
export async function loadReading(input: InputSettings | ReadingSettings, folder: string): Promise<ReadSettings> {
  if (input.encoding && !(await import('iconv-lite')).default.encodingExists(input.encoding)) {
    throw new TercetError('usage', `input.encoding: "${input.encoding}" is unknown. Name one such as windows-1250.`);
  }
  async function located<Code>(code: Code | string, key: string, returned: string): Promise<Code | ExportPlace> {
    if (typeof code !== 'string') return code;
    if (typeof (await loadExport(code, folder)) === 'function') return locateExport(code, folder);
    throw new TercetError('usage', `input.${key}: ${code} is not a function. Export one that returns ${returned}.`);
  }
  const readers: ReadSettings['readers'] = [];
  for (const [extension, reader] of Object.entries(input.readers ?? {})) {
    readers.push([extension.toLowerCase().replace(/^\*?\.?/, '.'), await located(reader, 'readers', "a file's text")]);
  }
  const { engine, languages = [] } = typeof input.ocr === 'object' ? input.ocr : {};
  const fault = !engine && (await languageFault(languages));
  if (fault) throw new TercetError('usage', `input.ocr.languages: ${fault}.`);
  return {
    ...input,
    ocrEngine: await located(engine, 'ocr.engine', "a page's words"),
    // So that .tar.gz comes before .gz.
    readers: readers.sort(([one], [other]) => other.length - one.length),
  };
}
