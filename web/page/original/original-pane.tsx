import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { Span } from '../../../shared/consensus/types.ts';
import type { Word } from '../../../shared/evidence/boxes.ts';
import { Evidence } from '../../../shared/evidence/evidence.ts';
import { placeFinder } from '../../../shared/evidence/places.ts';
import { overlaps } from '../../../shared/evidence/spans.ts';
import type { DocumentView, Reading } from '../../../shared/review/types.ts';
import { pagesOf } from '../../../shared/splitting/pages.ts';
import { type DocumentName, pathOf, request } from '../api.ts';
import { useKeys } from '../keys.tsx';
import { useLoaded, useSetting } from '../loading.ts';
import { notify } from '../notices.tsx';
import { Alert, Clipped, labelOf } from '../parts.tsx';
import type { Editor } from '../record/editor.ts';
import { nameOfField, shown } from '../record/values.ts';
import { imageOf, useImage } from './images.ts';
import { evidenceIn, indexOfPage, marksOf } from './marks.ts';
import { PageView } from './page-view.tsx';
import { TextView } from './text-view.tsx';
import { Download, Pager, Zoom } from './tools.tsx';
import { textOf, valuesOf, wordsOn } from './words.ts';

const MOST_READINGS = 4;

interface Props {
  name: DocumentName;
  view: DocumentView;
  editor: Editor;
  /** The index of the page in view. */
  page: number | undefined;
  onPage(index: number): void;
  children: ComponentChildren;
}

/** The document as it came, or its text, at the selected field. */
export function OriginalPane({ name, view, editor, page: chosen, onPage, children }: Props): JSX.Element {
  const { pages } = view;
  const { row } = editor;
  const index = chosen ?? Math.max(0, indexOfPage(pages, row.report?.evidence));
  const page = pages[index];
  const [prefersText, setPrefersText] = useSetting('text', false);
  const [zoom, setZoom] = useSetting('zoom', 1);
  const [quarterTurns, setQuarterTurns] = useState(0);
  const { image, refusal } = useImage(name, view, prefersText ? undefined : page);
  const showsText = prefersText || !page?.hasImage || (refusal !== undefined && image?.of.page !== page.page);

  // A long document's text and words take a while, and its page need not wait for them.
  const needsReading = showsText || image !== undefined;
  const { value: reading, refusal: unread } = useLoaded(
    async () => (needsReading ? request<Reading>('GET', `${pathOf(name)}/reading`) : undefined),
    [needsReading],
  );
  const read = useMemo(
    () =>
      reading && {
        evidence: new Evidence(reading.text),
        placeOf: placeFinder(reading.parts ?? []),
        spans: pagesOf(reading),
      },
    [reading],
  );
  const evidence = useMemo(() => (view.hold?.isBundle ? [] : evidenceIn(view)), []);
  const [picked, setPicked] = useState<Span & { pointer: string }>();
  const { marks, main } = useMemo(
    () =>
      view.hold?.isBundle
        ? { marks: [], main: undefined }
        : marksOf(row, read?.evidence, evidence, picked?.pointer === row.pointer ? picked : undefined),
    [row, read, picked],
  );
  useLayoutEffect(() => {
    const at = indexOfPage(pages, main && (read?.placeOf(main) ?? main));
    if (at >= 0) onPage(at);
  }, [row.pointer, main?.start]);
  useEffect(() => {
    const next = pages[index + 1];
    if (image && reading && next?.hasImage) imageOf(name, view, next).catch(() => {});
  }, [image, reading]);

  const imaged = indexOfPage(pages, image?.of);
  const onImage = useMemo(() => {
    const span = read?.spans[imaged];
    return [...evidence, ...marks].flatMap((mark) => {
      if (mark.boxes) return mark.file === image?.of.file ? mark : [];
      return span && overlaps(mark, span) ? { ...mark, ...read.placeOf(mark) } : [];
    });
  }, [marks, imaged]);
  const words = useMemo(() => (reading && image ? wordsOn(reading, image.of) : []), [reading, image]);

  function fill(taken: Word[]): void {
    const [text, field] = [reading?.text ?? '', nameOfField(row.pointer)];
    const values = valuesOf(taken, text, row.shape);
    setPicked({ pointer: row.pointer, start: taken[0]?.start ?? 0, end: taken.at(-1)?.end ?? 0 });
    const [only, other] = values;
    if (only !== undefined && other === undefined) {
      editor.set(only, `Set ${field} to ${shown(only ?? '')}.`);
      return;
    }
    notify('edit', {
      text: `"${textOf(taken, text)}" ${only === undefined ? `does not fit ${field}.` : `can be read in several ways. Set ${field} to:`}`,
      actions: values.slice(0, MOST_READINGS).map((value) => ({ label: shown(value), act: () => editor.set(value) })),
    });
  }
  const turnTo = (to: number): void => onPage(Math.max(0, Math.min(pages.length - 1, to)));
  useKeys({
    'Alt+PageDown': () => turnTo(index + 1),
    'Alt+PageUp': () => turnTo(index - 1),
    'Alt+v': () => setPrefersText(!prefersText),
  });
  const span = read?.spans[index];
  const focus = main && span && (overlaps(main, span) || pages.length === 1) ? main.start : span?.start;

  return (
    <section class="pane original" aria-label="Document">
      <header>
        {children}
        <h2>
          <Clipped>{labelOf(view)}</Clipped>
        </h2>
        <div class="actions">
          {pages.some(({ hasImage }) => hasImage) && (
            <button type="button" aria-pressed={prefersText} onClick={() => setPrefersText(!prefersText)}>
              Text
            </button>
          )}
          <Download name={name} file={view.name} />
        </div>
      </header>
      {(pages.length > 1 || !showsText) && (
        <div class="tools">
          {pages.length > 1 && <Pager pages={pages} index={index} onTurn={turnTo} />}
          {!showsText && <Zoom zoom={zoom} onZoom={setZoom} onRotate={() => setQuarterTurns((quarterTurns + 1) % 4)} />}
        </div>
      )}
      <Alert>{(refusal ?? unread)?.message}</Alert>
      {showsText && reading && <TextView {...{ reading, evidence, marks, focus }} onField={editor.selectOrigin} />}
      {!showsText && image && (
        <PageView
          {...{ image, main, zoom, quarterTurns }}
          marks={onImage}
          words={editor.isLocked || row.isGroup || view.hold?.isBundle ? [] : words}
          onWords={fill}
        />
      )}
    </section>
  );
}
