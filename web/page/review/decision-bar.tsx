import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { changesBetween } from '../../../shared/review/changes.ts';
import { isSameValue } from '../../../shared/review/decisions.ts';
import type { DocumentView, ReviewDecision } from '../../../shared/review/types.ts';
import type { DocumentName, Refusal } from '../api.ts';
import { Keys, MOD, useKeys } from '../keys.tsx';
import { Alert, Dialog, labelOf } from '../parts.tsx';
import type { Editor } from '../record/editor.ts';
import type { Standing, Wait } from './claim.ts';
import { decide } from './decisions.ts';

/** A press that comes sooner after a document has appeared was meant for the one before. */
const FIRST_LOOK_MS = 600;
const UNSURE = 'The server has not answered yet, so this decision may be saved already. Asking again…';

interface Props {
  name: DocumentName;
  view: DocumentView;
  wait: Wait & { version: number };
  editor: Editor;
  standing: Standing;
  isSending: boolean;
  onSending(isSending: boolean): void;
  onChanged(): void;
  onDecided(): Promise<void>;
}

export function DecisionBar(props: Props): JSX.Element {
  const { name, view, wait, editor, standing, isSending, onSending, onChanged, onDecided } = props;
  const [hasBeenSeen, setSeen] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setSeen(true), FIRST_LOOK_MS);
    return () => clearTimeout(timer);
  }, []);
  const [isRejecting, setRejecting] = useState(false);
  const [fault, setFault] = useState<{ message: string; isInFields?: boolean }>();
  const isReady = hasBeenSeen && !editor.isLocked;

  async function send(verdict: ReviewDecision['verdict']): Promise<void> {
    if (!isReady) return;
    const { key, data, picks, note } = editor.finishTyping();
    const corrections = verdict === 'approve' && { picks, data: isSameValue(data, view.data) ? undefined : data };
    const decision = { key, version: wait.version, verdict, note, ...corrections };
    onSending(true);
    setFault(undefined);
    try {
      await decide({ ...name, ...wait, label: labelOf(view), decision }, () => setFault({ message: UNSURE }));
      await onDecided();
    } catch (error) {
      const { status, message, problems, isUnsure } = error as Refusal;
      const isInFields = problems.length > 0 && !view.hold?.isBundle;
      setFault({
        message: `${isUnsure ? '' : 'Not saved. '}${isInFields ? `Correct the marked fields: ${problems[0]?.message}` : message}`,
        isInFields,
      });
      editor.showProblems(problems);
      onSending(false);
      if (status === 409) onChanged();
    }
  }
  const { data, picks } = editor.draft;
  // Some may be out of view.
  const edits = useMemo(() => changesBetween(view.data, data).length + Object.keys(picks ?? {}).length, [data, picks]);
  const askToReject = (): void => setRejecting(isReady);
  useKeys({ 'Mod+Enter': () => send('approve'), 'Mod+Backspace': askToReject });
  const note = {
    value: editor.draft.note ?? '',
    autocomplete: 'off',
    onInput: ({ currentTarget }: { currentTarget: HTMLInputElement }) => editor.setNote(currentTarget.value),
  };

  return (
    <footer class="decision">
      <Alert>
        {(fault?.isInFields && editor.problems.size === 0 ? undefined : fault?.message) ??
          (!isSending && standing.stale)}
      </Alert>
      {standing.other && (
        <p class="claimed" role="status">
          {standing.other} has this document open.
          <button type="button" onClick={standing.takeOver}>
            Take it over
          </button>
        </p>
      )}
      <div class="actions">
        <input aria-label="Note" placeholder="Note" readOnly={editor.isLocked} {...note} />
        <button type="button" aria-disabled={!isReady} title={`${MOD} Backspace`} onClick={askToReject}>
          Reject
        </button>
        <button type="button" class="primary" aria-disabled={!isReady} onClick={() => send('approve')}>
          Approve{edits > 0 && ` ${edits} ${edits === 1 ? 'edit' : 'edits'}`} <Keys>{MOD} ↵</Keys>
        </button>
      </div>
      {isRejecting && (
        <Dialog
          title={`Reject ${labelOf(view)}?`}
          confirm="Reject"
          onClose={(answer) => {
            setRejecting(false);
            if (answer !== undefined) void send('reject');
          }}
        >
          <label>
            It counts as failed, and any rows that it has already stay. You may say why.
            <input name="answer" {...note} />
          </label>
        </Dialog>
      )}
    </footer>
  );
}
