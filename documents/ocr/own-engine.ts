import type { Sharp } from 'sharp';
import { replyOf } from '../custom/ask-engine.ts';
import { exportAt } from '../custom/read-custom.ts';
import { askCaller } from '../parsers/caller.ts';
import { type Box, heightOf, middleOf, runsOf, turned } from '../pdf/geometry.ts';
import type { Found } from './lines.ts';
import type { OcrSettings } from './scan.ts';

/** Of a word for which an engine gives none. */
const USUAL_CONFIDENCE = 0.9;

/** It gets the page as it is shown, and only once, since it may be paid for. */
export async function askOwnEngine(picture: Sharp, { languages, engine }: Required<OcrSettings>): Promise<Found> {
  const { data: image, info } = await picture.png().toBuffer({ resolveWithObject: true });
  const { width, height } = info;
  const page = { image, width, height, languages };
  const reply = engine === 'caller' ? await askCaller(page) : await replyOf(await exportAt(engine), page);
  if ('fault' in reply) throw new Error(reply.fault);
  const { words } = reply;
  const linesAt = (turn: number): Found['lines'] =>
    runsOf(
      words
        .filter(({ text }) => text.trim() !== '')
        .map(({ text, confidence = USUAL_CONFIDENCE, ...box }) => ({
          text: text.trim().replace(/\s+/g, ' '),
          confidence,
          ...turned(box, turn),
        })),
      (last, next) => next.left > last.left && Math.abs(middleOf(last) - middleOf(next)) < heightOf(last) / 2,
    );
  // The page is upright where its words follow one another in the fewest lines, which run down the page.
  const costs = [0, 1, 2, 3].map((turn) => {
    const lines = linesAt(turn);
    return (
      lines.length +
      lines.filter(([first], at) => first && first.top < (lines[at - 1]?.[0]?.top ?? first.top) - heightOf(first))
        .length
    );
  });
  const turn = costs.indexOf(Math.min(...costs));
  const placeOf = (box: Box): Box => {
    const { left, top, right, bottom } = turned(box, (4 - turn) % 4);
    return { left: left / width, top: top / height, right: right / width, bottom: bottom / height };
  };
  return { lines: linesAt(turn), placeOf };
}
