import type { ExportPlace } from '../../shared/pipeline/pipeline.ts';
import type { Content, NamedBytes } from '../content.ts';
import type { PageRequest } from '../image/page-image.ts';
import type { OcrSettings } from '../ocr/scan.ts';
import type { ImageFormat } from '../sniff.ts';
import type { Sheet } from '../tables/sheets.ts';

/** What a parser process does. Each loads its library when a file first needs it. */
export const TASKS = {
  pdf: async (file: NamedBytes, ocr?: OcrSettings): Promise<Content> =>
    (await import('../pdf/read-pdf.ts')).readPdf(file, ocr),
  pdfPages: async (base64: string, ranges: [number, number][]): Promise<string[]> =>
    (await import('../pdf/attached-pages.ts')).cutAgain(base64, ranges),
  image: async (file: NamedBytes, format: ImageFormat, ocr?: OcrSettings): Promise<Content> =>
    (await import('../image/read-image.ts')).readImage(file, format, ocr),
  page: async (bytes: Buffer, format: 'pdf' | ImageFormat, page: PageRequest): Promise<Buffer> =>
    (await import('../image/page-image.ts')).pageImage(bytes, format, page),
  office: async (file: NamedBytes, sheet?: string, encoding?: string): Promise<Content> =>
    (await import('../office/read-any.ts')).readAny(file, sheet, encoding),
  sheets: async (bytes: Buffer): Promise<Sheet[] | undefined> =>
    (await import('../office/read-any.ts')).sheetsInAny(bytes),
  html: async (utf8: NamedBytes): Promise<Content> =>
    (await import('../html/read-html.ts')).readHtml(utf8.name, `${utf8.bytes}`),
  email: async (file: NamedBytes, encoding?: string): Promise<Content> =>
    (await import('../email/read-email.ts')).readEmail(file, encoding),
  custom: async (file: NamedBytes, reader: ExportPlace): Promise<Content> =>
    (await import('../custom/read-custom.ts')).readWithExport(reader, file),
};

export type Tasks = typeof TASKS;

export interface Request {
  task: keyof Tasks;
  parameters: unknown[];
}

/** `isSpent`: the process should not be given another file. */
export type Reply = ({ value: unknown } | { fault: string }) & { isSpent: boolean };
