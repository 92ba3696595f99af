import { z } from 'zod';
import { duration } from '../duration.ts';
import { DEFAULT_LANGUAGES, ocrSource } from './ocr.ts';

/** Turns a file into its text, or into the text of each of its pages. `name` is its path, or an attachment's name. */
export type Reader = (file: { name: string; bytes: Buffer }) => string | string[] | Promise<string | string[]>;

/** YAML takes a name such as 2024 for a number. */
const label = z.union([z.string().trim().min(1), z.number().transform(String)], 'Expected a name');
const reader = z.union(
  [z.string(), z.custom<Reader>((value) => typeof value === 'function')],
  'Expected a function, or a reference such as ./readers.ts#rtf',
);

/** A pipeline's `input` key: how files become documents. */
export const inputSource = z
  .strictObject({
    rows: z.boolean().default(false),
    id: label.optional(),
    text: label.optional(),
    header: z.int().positive().optional(),
    delimiter: z.string().min(1).optional(),
    sheet: label.optional(),
    group: z.literal('folder').optional(),
    encoding: label.optional(),
    readers: z.record(z.string().regex(/^(\*?\.)?[^.*/\\][^*/\\]*$/, 'Expected an extension'), reader).default({}),
    ocr: ocrSource.optional(),
    timeout: duration.prefault('2m'),
  })
  .refine(({ rows, group }) => !(rows && group), 'Expected either rows or group: a row cannot also be a folder')
  .prefault({});

export type InputSettings = z.output<typeof inputSource>;

/** What a worker needs of them to read a file. It is plain data, because a job stores it, so it has only the code that has a path. */
export type ReadingSettings = Pick<InputSettings, 'sheet' | 'encoding' | 'timeout'> & {
  ocr?: boolean | { languages?: string[]; engine?: string };
  readers?: Record<string, string>;
};

export function readingSettingsOf({ sheet, encoding, timeout, ocr, readers }: InputSettings): ReadingSettings {
  const languages = ocrLanguagesOf({ ocr });
  const engine = typeof ocr === 'object' && typeof ocr.engine === 'string' ? ocr.engine : undefined;
  const named = Object.entries(readers).filter((entry): entry is [string, string] => typeof entry[1] === 'string');
  return {
    sheet,
    encoding,
    timeout,
    ocr: languages ? { languages, engine } : false,
    readers: named.length > 0 ? Object.fromEntries(named) : undefined,
  };
}

/** Nothing if OCR is off. */
export function ocrLanguagesOf({ ocr = true }: Pick<InputSettings, 'ocr'>): string[] | undefined {
  return ocr === false ? undefined : (ocr !== true && ocr.languages) || DEFAULT_LANGUAGES;
}
