import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { stringifyJson } from '../../../shared/json/text.ts';
import type { ReviewDecision, ReviewItem } from '../../../shared/review/types.ts';
import type { Refusal } from '../../api.ts';
import { MOD, useKeys } from '../keys.tsx';
import { Alert, Confidence, Question } from '../parts.tsx';
import { picksAmong } from '../record/draft.ts';
import { useEditor } from '../record/editor.ts';
import { MatchesView } from '../record/matches.tsx';
import { RecordView } from '../record/record-view.tsx';
import { rowsOf } from '../record/rows.ts';
import { request } from '../requests.ts';
import { DocumentView } from './document-view.tsx';
import { unsaved } from './unsaved.ts';

/** One waiting document beside its record, until it is decided. */
export function Review({ job, item, onDone }: { job: string; item: ReviewItem; onDone: () => void }): JSX.Element {
  const { position, version } = item;
  const editor = useEditor(item, unsaved.get(job, position)?.draft);
  const [refusal, setRefusal] = useState<Refusal>();
  const [isRejecting, setRejecting] = useState(false);
  const [note, setNote] = useState('');
  const [isSending, setSending] = useState(false);
  const { draft } = editor;
  useLayoutEffect(() => unsaved.set(job, position, draft.previous && { item, draft }), [draft]);

  const fault = refusal?.problems?.length ? editor.problems.size > 0 && 'Correct the marked fields.' : refusal?.message;

  function leave(): void {
    unsaved.set(job, position, undefined);
    onDone();
  }
  async function decide(decision: Omit<ReviewDecision, 'version'>): Promise<void> {
    if (isSending) return;
    setSending(true);
    await request('decide', { job, position }, { ...decision, version }).then(leave, (refused: Refusal) => {
      setRefusal(refused);
      editor.showProblems(refused.problems ?? []);
      setSending(false);
    });
  }
  function approve(): void {
    const last = editor.finishTyping();
    void decide({
      verdict: 'approve',
      data: last.previous && last.data,
      picks: last.picks && picksAmong(rowsOf(item, last), last),
    });
  }
  function reject(answer?: string): void {
    setRejecting(false);
    if (answer === undefined) return;
    setNote(answer);
    void decide({ verdict: 'reject', note: answer || undefined });
  }
  useKeys({ 'Mod+Enter': approve, 'Mod+Backspace': () => setRejecting(true) });

  return (
    <>
      <DocumentView item={item} row={editor.row} onPick={editor.selectOrigin} />
      <section class="pane record" aria-label="Record" inert={isSending}>
        <header>
          <h2>Record</h2>
          <Confidence value={item.confidence} />
          <div class="actions">
            <button type="button" onClick={() => setRejecting(true)}>
              Reject <kbd>{MOD} ⌫</kbd>
            </button>
            <button type="button" class="primary" onClick={approve}>
              Approve <kbd>{MOD} ↵</kbd>
            </button>
          </div>
        </header>
        <ul class="reasons" aria-label="Why it is held">
          {item.reasons
            .filter(({ message }, at) => at === item.reasons.findIndex((other) => other.message === message))
            .map(({ message, path }) => (
              <li key={message}>
                {path && (
                  <button type="button" onClick={() => editor.selectOrigin(path)}>
                    <code>{path.slice(1)}</code>
                  </button>
                )}{' '}
                {message}
              </li>
            ))}
        </ul>
        {refusal?.reason === 'stale' ? (
          <Alert>
            <b>Not saved.</b> {refusal.message} Your edits are still here.
            <div class="actions">
              <button type="button" onClick={() => navigator.clipboard.writeText(stringifyJson(draft.data, 2))}>
                Copy my record
              </button>
              <button type="button" onClick={leave}>
                Drop my edits
              </button>
            </div>
          </Alert>
        ) : (
          <Alert>{fault && `Not saved. ${fault}`}</Alert>
        )}
        {item.matches && <MatchesView job={job} item={item} editor={editor} />}
        <RecordView editor={editor} />
      </section>
      {isRejecting && (
        <Question title={`Reject ${item.id}?`} confirm="Reject" onClose={reject}>
          <label>
            It counts as failed. You may say why.
            <input name="answer" defaultValue={note} autocomplete="off" />
          </label>
        </Question>
      )}
    </>
  );
}
