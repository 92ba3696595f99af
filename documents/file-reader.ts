import { isUtf8 } from 'node:buffer';
import { basename } from 'node:path';
import { sumOf } from '../shared/lists.ts';
import { type InputSettings, ocrLanguagesOf, type Reader, type ReadingSettings } from '../shared/pipeline/input.ts';
import { OCR_FAILED, type OcrEngine } from '../shared/pipeline/ocr.ts';
import type { ExportPlace } from '../shared/pipeline/pipeline.ts';
import { type Content, isEmpty, joined, type NamedBytes, underFileHeading } from './content.ts';
import { readWith } from './custom/read-custom.ts';
import { declaredCodePage, decode, guessWarnings, wideEncodingOf } from './encoding.ts';
import { unreadable } from './files.ts';
import { attachedAsItIs } from './image/as-it-is.ts';
import { checkEnclosed, type Enclosed, LIMITS, tooDeep } from './limits.ts';
import { PageFault, ParserPool } from './parsers/pool.ts';
import { formatOf, type ImageFormat, isImage } from './sniff.ts';
import { withSignWarnings } from './unknown-signs.ts';

export interface ReadSettings extends Partial<Omit<InputSettings, 'readers'>> {
  timeout: number;
  /** What a job's workers read with. With it, the files that need a parser are left for them. */
  ofWorkers?: ReadingSettings;
  ocrEngine?: OcrEngine | ExportPlace;
  /** By the end of a file's name, in lower case and with its dot. */
  readers: [ending: string, reader: Reader | ExportPlace][];
}

/** Turns a file's bytes into its content, with that of the files within it. */
export class FileReader {
  readonly parsers: ParserPool;

  constructor(readonly settings: ReadSettings) {
    const { timeout, ocrEngine } = settings;
    this.parsers = new ParserPool(timeout, typeof ocrEngine === 'function' ? ocrEngine : undefined);
  }

  customReaderOf(name: string): Reader | ExportPlace | undefined {
    return this.settings.readers.find(([ending]) => name.toLowerCase().endsWith(ending))?.[1];
  }

  async read(file: NamedBytes, depth = 0, taken: Enclosed = { files: 0, bytes: 0 }): Promise<Content> {
    checkEnclosed(taken);
    if (depth > LIMITS.nestedFiles) throw tooDeep(LIMITS.nestedFiles);
    const { enclosed = [], ...own } = withSignWarnings(file.name, await this.readAlone(file, depth));
    if (enclosed.length === 0) return own;
    taken.files += enclosed.length;
    taken.bytes += sumOf(enclosed, ({ bytes }) => bytes.length);
    const members = enclosed.map((inner) => ({ ...inner, read: () => this.read(inner, depth + 1, taken) }));
    return readTogether(members, own).finally(() => checkEnclosed(taken));
  }

  /** The files directly within it, such as an email's attachments. */
  async filesIn(file: NamedBytes): Promise<NamedBytes[]> {
    return (await this.readAlone(file, 0)).enclosed ?? [];
  }

  /** If OCR takes its parser down, the file is read again without it. */
  private async readPages(
    file: NamedBytes,
    format: 'pdf' | ImageFormat,
    languages = ocrLanguagesOf(this.settings) ?? [],
  ): Promise<Content> {
    const { ocrEngine } = this.settings;
    const engine = typeof ocrEngine === 'function' ? ('caller' as const) : ocrEngine;
    const ocr = languages.length > 0 ? { languages, engine } : undefined;
    try {
      if (format === 'pdf') return await this.parsers.run('pdf', file, ocr);
      return (!ocr && attachedAsItIs(file, format)) || (await this.parsers.run('image', file, format, ocr));
    } catch (error) {
      if (!(ocr && error instanceof PageFault)) throw error;
      const warning = `${basename(file.name)} has ${OCR_FAILED}. The cause: ${error.message}.`;
      return joined([await this.readPages(file, format, []), { text: '', warnings: [warning] }]);
    }
  }

  private async readAlone(file: NamedBytes, depth: number): Promise<Content> {
    const { name, bytes } = file;
    if (bytes.length === 0) return { text: '' };
    const reader = this.customReaderOf(name);
    if (typeof reader === 'function') return readWith(reader, file);
    if (reader) return this.parsers.run('custom', file, reader);
    const format = await formatOf(name, bytes);
    if (format === 'pdf' || isImage(format)) return this.readPages(file, format);
    if (format === 'office')
      return this.parsers.run('office', file, depth === 0 ? this.settings.sheet : undefined, this.settings.encoding);
    const encoding = file.codePage ?? declaredCodePage(bytes) ?? this.settings.encoding;
    if (format === 'email' && namesItsEncodings(bytes)) return this.parsers.run('email', file, encoding);
    const { text, guess } = await decode(bytes, encoding);
    const content: Content =
      format === 'text'
        ? { text: /\.json$/i.test(name) ? withoutUnicodeEscapes(text) : text }
        : await this.parsers.run(format, { name, bytes: Buffer.from(text) });
    return { ...content, warnings: [...guessWarnings(name, guess), ...(content.warnings ?? [])] };
  }
}

/** The same JSON with `é` for `\u00e9`, so that evidence can be found in it. */
function withoutUnicodeEscapes(json: string): string {
  return json.replace(/\\\\|\\u(?!00[0-9])([\da-f]{4})/gi, (written, code?: string) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : written,
  );
}

function namesItsEncodings(email: Buffer): boolean {
  return !wideEncodingOf(email) && (isUtf8(email) || /charset\s*=\s*"?(?!utf|"|us-)/i.test(email.toString('latin1')));
}

/** Several files as one. A file that cannot be read leaves a warning, unless there is nothing else. */
export async function readTogether(
  members: { name: string; heading?: string; read(): Promise<Content> }[],
  lead: Content = { text: '' },
): Promise<Content> {
  const contents: Content[] = [{ parts: [{ start: 0 }], ...lead }];
  const faults: string[] = [];
  for (const { name, heading = basename(name), read } of members) {
    try {
      const content = await read();
      contents.push(isEmpty(content) ? { ...content, text: '' } : underFileHeading(content, heading, name));
    } catch (error) {
      faults.push(unreadable(name, error).message);
    }
    // Past a limit, the rest need not be read.
    contents.splice(0, contents.length, joined(contents));
  }
  const whole = joined([...contents, { text: '', warnings: faults }]);
  if (faults.length > 0 && isEmpty(whole)) throw new Error(`nothing in it is readable. ${faults.join(' ')}`);
  return whole;
}
