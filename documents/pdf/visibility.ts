import type { Character } from './characters.ts';
import type { Drawing, Shape } from './drawing.ts';
import {
  type Box,
  byLevel,
  heightOf,
  holds,
  holdsCentre,
  middleOf,
  overlap,
  runsOf,
  union,
  widthOf,
} from './geometry.ts';
import { doublesFrom, pdfium } from './pdfium.ts';
import { differ, rendered } from './rendering.ts';

const LEAST_CONTRAST = 0.15;
/** Texts that overlap are taken away in turns, or the one would pass for the other. */
const MOST_TURNS = 4;

/**
 * The characters that no viewer shows. Drawing a page is slow, so only those that are in doubt are tried:
 * a character shows if the page looks different without it.
 */
export function hiddenAmong(
  characters: Character[],
  drawing: Drawing,
  page: number,
  textPage: number,
  shown: Box,
): Set<Character> {
  const hidden = new Set(characters.filter(({ box, object }) => object.isInvisible || !overlap(shown, box)));
  const doubted = doubtedAmong(
    characters.filter((one) => !hidden.has(one) && canBeDrawn(one)),
    drawing,
  );
  for (const character of unseenAmong(doubted, page, textPage, shown)) hidden.add(character);
  for (const word of hidden.size > 0 ? wordsIn(characters) : []) {
    if (word.every((one) => hidden.has(one))) continue;
    // Half a number would be a wrong one, so a word that an edge cuts is kept whole.
    for (const one of word)
      if (!holds(drawing.settings.get(one.object.address)?.clip ?? shown, one.box)) hidden.delete(one);
  }
  return hidden;
}

function wordsIn(characters: Character[]): Character[][] {
  return runsOf(
    characters,
    (last, next) => !next.isSpaced && Math.hypot(next.x - last.x, next.y - last.y) < 1.2 * last.size,
  );
}

function unseenAmong(doubted: Character[], page: number, textPage: number, shown: Box): Set<Character> {
  const hidden = new Set<Character>();
  if (doubted.length === 0) return hidden;
  const whole = rendered(page, shown);
  for (const turn of inTurns(doubted)) {
    const objects = new Set(turn.map(({ object }) => object.address));
    for (const object of objects) pdfium.FPDFPageObj_SetIsActive(object, false);
    const without = rendered(page, shown);
    for (const object of objects) pdfium.FPDFPageObj_SetIsActive(object, true);
    const shows = turn.map((character) => {
      const ink = inkOf(textPage, character);
      return widthOf(ink) === 0 || differ(whole, without, ink, shown);
    });
    for (const [at, character] of turn.entries()) {
      // A point is too small to be judged on its own.
      const isBeside = (other: number): boolean => shows[other] === true && turn[other]?.object === character.object;
      const isPoint = /[.,:;'-]/.test(character.text);
      if (!shows[at] && !(isPoint && (isBeside(at - 1) || isBeside(at + 1)))) hidden.add(character);
    }
  }
  return hidden;
}

/** PDFium has only Latin fonts of its own. */
function canBeDrawn({ text, object }: Character): boolean {
  return object.font.isEmbedded || text < '\u0100' || /[‐-›€]/.test(text);
}

function doubtedAmong(characters: Character[], { shapes, settings }: Drawing): Character[] {
  const at = byLevel(characters, ({ box }) => middleOf(box));
  const covered = new Set<Character>();
  const grounds = new Map<Character, Shape>();
  for (const shape of shapes.filter(({ isFilled, isStroked, segments }) => isFilled || (isStroked && segments === 2))) {
    if (Math.min(widthOf(shape.box), heightOf(shape.box)) < 3) continue;
    for (const character of at(shape.box.top, shape.box.bottom)) {
      if (!holdsCentre(shape.box, character.box)) continue;
      if (shape.order > (settings.get(character.object.address)?.order ?? 0)) covered.add(character);
      else grounds.set(character, shape);
    }
  }
  return characters.filter((character) => {
    const [setting, { paint }, ground] = [
      settings.get(character.object.address),
      character.object,
      grounds.get(character),
    ];
    if (!setting) return false;
    if (!paint || setting.mayBeOff || covered.has(character) || !holdsCentre(setting.clip, character.box)) return true;
    const isPlain = ground?.fill?.opacity === 1 && ground.segments <= 5;
    const behind = isPlain ? [ground.fill?.lightness ?? 1] : [1, ground?.fill?.lightness ?? 1];
    return behind.some((lightness) => Math.abs(paint.lightness - lightness) * paint.opacity < LEAST_CONTRAST);
  });
}

function inTurns(characters: Character[]): Character[][] {
  const objects = runsOf(characters, (last, next) => last.object.address === next.object.address).map((run) => ({
    run,
    box: run.map(({ box }) => box).reduce(union),
    turn: -1,
  }));
  const at = byLevel(objects, ({ box }) => middleOf(box));
  const turns: Character[][] = Array.from({ length: MOST_TURNS }, () => []);
  for (const object of objects) {
    const { box } = object;
    const core = {
      ...box,
      left: box.left + Math.min(1, widthOf(box) / 2),
      right: box.right - Math.min(1, widthOf(box) / 2),
    };
    const taken = at(box.top, box.bottom)
      .filter((other) => overlap(other.box, core))
      .map(({ turn }) => turn);
    object.turn = Math.max(
      0,
      turns.findIndex((_, turn) => !taken.includes(turn)),
    );
    for (const character of object.run) turns[object.turn]?.push(character);
  }
  return turns.filter(({ length }) => length > 0);
}

function inkOf(textPage: number, { index, box }: Character): Box {
  const [left, right, bottom, top] = doublesFrom((at) =>
    pdfium.FPDFText_GetCharBox(textPage, index, at, at + 8, at + 16, at + 24),
  );
  return union({ left, top: -top, right, bottom: -bottom }, { left, top: middleOf(box), right, bottom: middleOf(box) });
}
