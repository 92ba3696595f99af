import type { OcrEngine, OcrWord } from '../../shared/pipeline/ocr.ts';

/** What a task says to the process that gave it, before it is done. */
export type Notice = { notice: 'page' } | { notice: 'engine'; page: Parameters<OcrEngine>[0] };
export type EngineReply = { words: OcrWord[] } | { fault: string };

/** The time limit starts anew, and the pixels of the last page are let go. */
export function beginPage(): void {
  send({ notice: 'page' });
  globalThis.gc?.();
}

/** The user's OCR engine, which only the caller has. */
export function askEngine(page: Parameters<OcrEngine>[0]): Promise<OcrWord[]> {
  return new Promise((resolve, reject) => {
    process.once('message', (reply: EngineReply) =>
      'fault' in reply ? reject(new Error(reply.fault)) : resolve(reply.words),
    );
    send({ notice: 'engine', page });
  });
}

function send(notice: Notice): void {
  process.send?.(notice);
}
