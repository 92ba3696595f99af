import { someOf } from '../shared/lists.ts';

const MOST = { places: 3, kinds: 20 };
/** In square centimetres. A smaller picture is a logo or an icon. */
export const SMALLEST_PICTURE = 10;
/** Private use, and what stands for a character that could not be read. */
export const UNKNOWN_SIGN = /[\p{Co}\uFFFD]/u;
export const INSTALL_LIBREOFFICE = 'Install LibreOffice to have it read in full';

/** What a reader met that may carry or hide content, and that is not in its text. Each kind makes one warning. */
export class Omissions {
  private readonly kinds = new Map<string, { places: Set<string>; outcome: string }>();

  /**
   * @param what such as `a chart`. It never quotes hidden content.
   * @param place such as `page 2`, `paragraph 14` or `Costs!B2`.
   * @param outcome what became of it, and the remedy if there is one.
   */
  note(what: string, place: string, outcome = 'It was not read'): void {
    const kind = this.kinds.get(what) ?? { places: new Set(), outcome };
    this.kinds.set(what, kind);
    kind.places.add(place);
  }

  warningsFor(file: string): string[] {
    const warnings = [...this.kinds].slice(0, MOST.kinds).map(([what, { places, outcome }]) => {
      return `${file} has ${what} (${someOf([...places], MOST.places)}). ${outcome}.`;
    });
    const others = this.kinds.size - MOST.kinds;
    return others > 0 ? [...warnings, `${file} has ${others} more kinds of content that were not read.`] : warnings;
  }
}
