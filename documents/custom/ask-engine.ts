import { messageOf } from '../../shared/errors.ts';
import { type OcrEngine, ocrWords } from '../../shared/pipeline/ocr.ts';
import type { EngineReply } from '../parsers/caller.ts';

const MISSHAPEN =
  'its engine must return a list of { text, left, top, right, bottom }, with any confidence from 0 to 1';

export async function replyOf(engine: OcrEngine, page: Parameters<OcrEngine>[0]): Promise<EngineReply> {
  try {
    const { data: words } = ocrWords.safeParse(await engine(page));
    return words ? { words } : { fault: MISSHAPEN };
  } catch (error) {
    return { fault: `its engine failed: ${messageOf(error)}` };
  }
}
