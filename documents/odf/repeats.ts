import { LIMITS, tooLarge } from '../limits.ts';

/** One row or cell may stand for any number of equal ones. */
const MOST_REPEATED_CELLS = 5_000_000;

/** Keeps repeats from making a small file into a huge one. */
export class Repeats {
  private cells = 0;
  private characters = 0;

  spend(cells: number, characters: number): void {
    this.cells += cells;
    this.characters += characters;
    if (this.characters > LIMITS.textLength) throw tooLarge('its text is', LIMITS.textLength);
    if (this.cells > MOST_REPEATED_CELLS)
      throw new Error(`it repeats more than the limit of ${MOST_REPEATED_CELLS} cells. Split it`);
  }
}
