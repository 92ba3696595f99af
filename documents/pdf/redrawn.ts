import { type Character, charactersOf } from './characters.ts';
import type { Drawing } from './drawing.ts';
import { holdsCentre, runsOf } from './geometry.ts';
import { pdfium } from './pdfium.ts';

/**
 * PDFium drops a character that is drawn on an equal one, such as the cents of an amount that replaces a covered one.
 * So the page is read again without the hidden text.
 * @param kept the page's characters that are not hidden.
 */
export function withRedrawn(kept: Character[], hidden: Character[], page: number, { settings }: Drawing): Character[] {
  const removed = new Set(hidden.map(({ object }) => object.address));
  for (const object of removed) pdfium.FPDFPageObj_SetIsActive(object, false);
  const textPage = pdfium.FPDFText_LoadPage(page);
  const again = byObject(charactersOf(textPage));
  pdfium.FPDFText_ClosePage(textPage);
  for (const object of removed) pdfium.FPDFPageObj_SetIsActive(object, true);

  const known = byObject(kept);
  const fuller = [...again].filter(
    ([address, all]) =>
      all.length > (known.get(address)?.length ?? 0) &&
      all.every(({ box, object }) => !object.isInvisible && holdsCentre(settings.get(address)?.clip ?? box, box)),
  );
  return fuller.length === 0 ? kept : [...new Map([...known, ...fuller]).values()].flat();
}

function byObject(characters: Character[]): Map<number, Character[]> {
  const objects = new Map<number, Character[]>();
  for (const run of runsOf(characters, (last, next) => last.object === next.object)) {
    const { address } = run[0].object;
    objects.set(address, [...(objects.get(address) ?? []), ...run]);
  }
  return objects;
}
