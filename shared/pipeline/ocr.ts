import { z } from 'zod';

/** What an engine returns. */
export const ocrWords = z.array(
  z.object({
    text: z.string(),
    left: z.number(),
    top: z.number(),
    right: z.number(),
    bottom: z.number(),
    confidence: z.number().min(0).max(1).optional(),
  }),
);

/** A word and its box, in pixels from the image's top left. Its confidence is from 0 to 1. */
export type OcrWord = z.output<typeof ocrWords>[number];

/** Finds the words in a PNG image of a page, and gives them in the order in which they are read. */
export type OcrEngine = (page: {
  image: Buffer;
  width: number;
  height: number;
  languages: string[];
}) => OcrWord[] | Promise<OcrWord[]>;

export const DEFAULT_LANGUAGES = ['eng'];
/** How a warning speaks of it. A reading with such a warning is not taken from the cache. */
export const OCR_FAILED = 'a scan that OCR could not read';

const language = z.string().regex(/^[a-z][\w-]*$/i, 'Expected the code of a language, such as eng or chi_sim');
const engine = z.union(
  [z.string(), z.custom<OcrEngine>((value) => typeof value === 'function')],
  'Expected a function, or a reference such as ./ocr.ts#recognize',
);

/** A pipeline's `input.ocr` key. */
export const ocrSource = z.union(
  [z.boolean(), z.strictObject({ languages: z.array(language).min(1).optional(), engine: engine.optional() })],
  'Expected false, or languages and engine, as in { languages: [eng, deu] }',
);
