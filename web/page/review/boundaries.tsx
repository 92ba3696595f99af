import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { DocumentView } from '../../../shared/review/types.ts';
import type { Boundaries as Value } from '../../../shared/splitting/boundaries.ts';
import type { DocumentName } from '../api.ts';
import { Choose } from '../filters.tsx';
import { useImage } from '../original/images.ts';
import type { Editor } from '../record/editor.ts';
import { boundariesOf, type PageRole, rolesOf, withStartMoved } from './page-roles.ts';

const ROLES: [PageRole['role'], string][] = [
  ['starts', 'Starts a part'],
  ['continues', 'Continues'],
  ['left out', 'Left out'],
];
const THUMBNAIL_PIXELS = 60_000;

interface Props {
  name: DocumentName;
  view: DocumentView;
  editor: Editor;
  /** The index of the page in view. */
  shown: number | undefined;
  onShow(index: number): void;
}

/** A bundle's pages, by the parts that they go to. */
export function Boundaries({ name, view, editor, shown, onShow }: Props): JSX.Element {
  const value = editor.draft.data as Value;
  const roles = rolesOf(value, view.pages.length);
  const { shape } = editor.rows.find(({ pointer }) => pointer === '/parts/0/kind') ?? {};
  const kinds = shape?.kind === 'enum' ? shape.values.map(String) : undefined;
  const change = (next: PageRole[]): void => editor.replace(boundariesOf(next, kinds !== undefined));
  useLayoutEffect(() => {
    const part = value.parts[Number(/^\/parts\/(\d+)/.exec(editor.row.pointer)?.[1])];
    if (part) onShow(part.firstPage - 1);
  }, [editor.row.pointer]);

  function heading(at: number, { kind }: PageRole): JSX.Element {
    const number = value.parts.findIndex(({ firstPage }) => firstPage === at + 1) + 1;
    const move = (to: number, label: string): JSX.Element => (
      <button
        type="button"
        aria-label={`Start ${label}, part ${number}`}
        disabled={at === 0 || roles[to]?.role !== 'continues'}
        onClick={() => change(withStartMoved(roles, at, to))}
      >
        Start {label}
      </button>
    );
    return (
      <header key={`part ${number}`}>
        <h3>Part {number}</h3>
        {kinds && (
          <Choose
            label={`Kind of part ${number}`}
            value={kind ?? ''}
            options={[['', 'No kind'], ...kinds.map((one): [string, string] => [one, one])]}
            onChoose={(chosen) => change(roles.with(at, { role: 'starts', kind: chosen || null }))}
          />
        )}
        {move(at - 1, 'earlier')}
        {move(at + 1, 'later')}
      </header>
    );
  }
  return (
    <div class="boundaries">
      {roles.flatMap((page, at) => [
        ...(page.role === 'starts' ? [heading(at, page)] : []),
        <div key={at} class={page.role === 'left out' ? 'leaf left-out' : 'leaf'}>
          <button type="button" aria-pressed={at === shown} onClick={() => onShow(at)}>
            <Thumbnail name={name} view={view} index={at} />
            Page {at + 1}
          </button>
          <Choose
            label={`Role of page ${at + 1}`}
            value={page.role}
            options={ROLES}
            onChoose={(role) => change(roles.with(at, { ...page, role: role as PageRole['role'] }))}
          />
        </div>,
      ])}
    </div>
  );
}

/** It is drawn once it comes into view. */
function Thumbnail({ name, view, index }: Pick<Props, 'name' | 'view'> & { index: number }): JSX.Element {
  const frame = useRef<HTMLSpanElement>(null);
  const [isSeen, setSeen] = useState(false);
  useEffect(() => {
    const observer = new IntersectionObserver(
      (seen) => seen.some(({ isIntersecting }) => isIntersecting) && setSeen(true),
    );
    observer.observe(frame.current as Element);
    return () => observer.disconnect();
  }, []);
  const { image } = useImage(name, view, isSeen ? view.pages[index] : undefined, THUMBNAIL_PIXELS);
  return (
    <span class="thumbnail" ref={frame}>
      {image && <img src={image.url} alt="" />}
    </span>
  );
}
