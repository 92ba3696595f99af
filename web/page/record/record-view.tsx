import type { JSX } from 'preact';
import type { DocumentView } from '../../../shared/review/types.ts';
import type { Wait } from '../review/claim.ts';
import { Splitter } from '../splitter.tsx';
import type { Editor } from './editor.ts';
import { Grid } from './grid.tsx';
import { Inspector } from './inspector.tsx';
import { MatchList, Picker, useMatches } from './matches.tsx';

/** What the selection changes stays within the inspector, so that nothing moves under the pointer. */
export function RecordView({ view, wait, editor }: { view: DocumentView; wait?: Wait; editor: Editor }): JSX.Element {
  const matching = useMatches(view, wait, editor);
  if (!wait && view.data === null) return <p class="empty muted">It has no record.</p>;
  return (
    <div class="fields">
      {matching && <MatchList matching={matching} editor={editor} />}
      <Grid editor={editor} />
      <Splitter name="details" usual={36} side="below" />
      <Inspector editor={editor}>{matching && <Picker matching={matching} editor={editor} />}</Inspector>
    </div>
  );
}
