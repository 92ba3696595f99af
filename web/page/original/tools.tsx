import type { JSX } from 'preact';
import type { PageOfDocument } from '../../../shared/review/types.ts';
import { type DocumentName, pathOf, requestFile } from '../api.ts';
import { notifyOfFault } from '../notices.tsx';
import { Clipped } from '../parts.tsx';

const ZOOMS = [0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4];
/** A browser may read the file for a while after the click. */
const DOWNLOAD_MS = 60_000;

function Tool({ label, sign, onPress }: { label: string; sign: string; onPress?: () => void }): JSX.Element {
  return (
    <button type="button" class="tool" aria-label={label} title={label} aria-disabled={!onPress} onClick={onPress}>
      {sign}
    </button>
  );
}

export function Pager({
  pages,
  index,
  onTurn,
}: {
  pages: PageOfDocument[];
  index: number;
  onTurn(index: number): void;
}): JSX.Element {
  const { file } = pages[index] ?? {};
  return (
    <div class="actions">
      <Tool label="Previous page" sign="‹" onPress={index > 0 ? () => onTurn(index - 1) : undefined} />
      <input
        key={index}
        aria-label="Page number"
        inputMode="numeric"
        defaultValue={index + 1}
        onChange={({ currentTarget }) =>
          Number(currentTarget.value) >= 1 && onTurn(Math.floor(Number(currentTarget.value)) - 1)
        }
      />
      <span class="muted">of {pages.length}</span>
      <Tool label="Next page" sign="›" onPress={index < pages.length - 1 ? () => onTurn(index + 1) : undefined} />
      {file && <Clipped>{file}</Clipped>}
    </div>
  );
}

export function Zoom({
  zoom,
  onZoom,
  onRotate,
}: {
  zoom: number;
  onZoom(zoom: number): void;
  onRotate(): void;
}): JSX.Element {
  const to = (next: number | undefined): (() => void) | undefined =>
    next === undefined ? undefined : () => onZoom(next);
  return (
    <div class="actions zoom">
      <Tool label="Zoom out" sign="−" onPress={to(ZOOMS.findLast((one) => one < zoom))} />
      <button type="button" class="quiet" title="Fit the width" onClick={to(1)}>
        {100 * zoom}%
      </button>
      <Tool label="Zoom in" sign="+" onPress={to(ZOOMS.find((one) => one > zoom))} />
      <Tool label="Rotate" sign="↻" onPress={onRotate} />
    </div>
  );
}

/** The file needs the token, so a plain link cannot fetch it. */
export function Download({ name, file }: { name: DocumentName; file: string }): JSX.Element {
  function save(bytes: Blob): void {
    const download = file.replace(/\/$/, '.zip').split('/').at(-1);
    const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(bytes), download });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_MS);
  }
  return (
    <button type="button" onClick={() => requestFile('GET', `${pathOf(name)}/original`).then(save, notifyOfFault)}>
      Download
    </button>
  );
}
