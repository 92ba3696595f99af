import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { linkTo } from '../address.ts';
import { path, request } from '../api.ts';
import { dismiss, notify } from '../notices.tsx';
import { count } from '../parts.tsx';

/** A button for files, and the whole window as a place to drop them. */
export function Uploads({ pipeline }: { pipeline: string }): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    function follow(event: DragEvent): void {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setOver(event.type === 'dragover' || (event.type === 'dragleave' && event.relatedTarget !== null));
      if (event.type === 'drop') void handIn(pipeline, [...event.dataTransfer.files]);
    }
    const ending = new AbortController();
    for (const type of ['dragover', 'dragleave', 'drop'] as const) addEventListener(type, follow, ending);
    return () => ending.abort();
  }, [pipeline]);
  function chosen({ currentTarget }: { currentTarget: HTMLInputElement }): void {
    void handIn(pipeline, [...(currentTarget.files ?? [])]);
    currentTarget.value = '';
  }
  return (
    <>
      <button type="button" onClick={() => input.current?.click()}>
        Add files
      </button>
      <input ref={input} type="file" multiple hidden onChange={chosen} />
      {isOver && <div class="drop">Drop the files to hand them to {pipeline}</div>}
    </>
  );
}

/** Each goes under an id made from its content, since two different scans often have one name. */
async function handIn(pipeline: string, files: File[]): Promise<void> {
  const ids: string[] = [];
  for (const [index, file] of files.entries()) {
    notify('upload', { text: `Handing in ${file.name}, ${index + 1} of ${files.length}…`, milliseconds: 600_000 });
    if (file.size === 0) {
      notify(`upload ${file.name}`, {
        text: `${file.name} is empty, or a folder. Drop the files in it.`,
        isFault: true,
      });
      continue;
    }
    const upload = { query: { name: file.name }, body: file };
    await request<{ id: string }>('POST', path`/pipelines/${pipeline}/documents`, upload).then(
      ({ id }) => ids.push(id),
      ({ message }: Error) =>
        notify(`upload ${file.name}`, { text: `${file.name} was not taken. ${message}`, isFault: true }),
    );
  }
  if (ids.length === 0) return dismiss('upload');
  const place = ids.length === 1 ? { document: ids[0] } : { screen: 'documents' };
  notify('upload', {
    text: `Handed in ${count(ids.length)} ${ids.length === 1 ? 'file' : 'files'}.`,
    actions: [{ label: 'Show', act: () => location.assign(linkTo({ pipeline, ...place })) }],
  });
}
