import { messageOf } from '../../shared/errors.ts';
import { OCR_FAILED } from '../../shared/pipeline/ocr.ts';
import type { Content } from '../content.ts';
import type { Omissions } from '../omissions.ts';
import { beginPage } from '../parsers/caller.ts';
import type { OcrSettings, Scan } from './scan.ts';

/** Nothing if it has no legible text, or if OCR fails, which is noted. OCR is loaded only now. */
export async function readScan(scan: Scan, ocr: OcrSettings, omissions: Omissions): Promise<Content | undefined> {
  beginPage();
  try {
    return await (await import('./recognize.ts')).recognize(scan, ocr);
  } catch (error) {
    omissions.note(OCR_FAILED, `page ${scan.page}`, `The cause: ${messageOf(error).trim().replace(/\.$/, '')}`);
    return undefined;
  }
}
