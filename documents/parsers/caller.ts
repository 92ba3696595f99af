import type { OcrEngine, OcrWord } from '../../shared/pipeline/ocr.ts';

/** What a task says to the process that gave it, before it is done. */
export type Notice = { notice: 'page' } | { notice: 'engine'; page: Parameters<OcrEngine>[0] };
export type EngineReply = { words: OcrWord[] } | { fault: string };

/** The time limit starts anew, and the pixels of the last page are let go. */
export function beginPage(): void {
  send({ notice: 'page' });
  globalThis.gc?.();
}

/** For an OCR engine that was passed as a function, which only the caller has. */
export function askCaller(page: Parameters<OcrEngine>[0]): Promise<EngineReply> {
  return new Promise((resolve) => {
    process.once('message', resolve);
    send({ notice: 'engine', page });
  });
}

function send(notice: Notice): void {
  process.send?.(notice);
}
