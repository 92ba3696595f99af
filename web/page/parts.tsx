import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

const SURE = 0.8;
export const DOUBTFUL = 0.6;
const KEPT_END = 18;

export const count = (amount: number): string => amount.toLocaleString('en-US');

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
export const time = (at: Date | string): string => TIME.format(new Date(at));

/** An id that was made from a file's content tells a person nothing. */
export function labelOf({ id, name }: { id: string; name?: string | null }): string {
  return name && name !== id ? id.replace(/^[\da-f]{64}/, () => name) : id;
}

/** A text that is cut in the middle, since ids mostly differ at their end. */
export function Clipped({ children: text }: { children: string }): JSX.Element {
  const characters = [...text];
  return (
    <span class="clipped" title={text}>
      <span>{characters.slice(0, -KEPT_END).join('')}</span>
      <span>{characters.slice(-KEPT_END).join('')}</span>
    </span>
  );
}

export function Confidence({ value }: { value: number | null }): JSX.Element | null {
  if (value === null) return null;
  const level = value >= SURE ? 'good' : value >= DOUBTFUL ? 'fair' : 'bad';
  return (
    <span class={`confidence ${level}`} title="Confidence">
      <span class="meter">
        <span style={{ width: `${100 * value}%` }} />
      </span>
      {Math.round(value * 100)}%
    </span>
  );
}

export function Alert({ children }: { children: ComponentChildren }): JSX.Element | null {
  return children ? (
    <div class="alert" role="alert">
      {children}
    </div>
  ) : null;
}

export function Table({ columns, children }: { columns: string[]; children: ComponentChildren }): JSX.Element {
  return (
    <table>
      <thead>
        <tr>
          {columns.map((name) => (
            <th key={name}>{name}</th>
          ))}
        </tr>
      </thead>
      <tbody>{children}</tbody>
    </table>
  );
}

interface DialogProps {
  title: string;
  /** The label of the button that confirms it. Without one, it only tells something. */
  confirm?: string;
  children: ComponentChildren;
  /** Gets the input named `answer`, or undefined if it was dismissed. */
  onClose: (answer?: string) => void;
}

/** Enter confirms it, and Escape dismisses it. */
export function Dialog({ title, confirm, children, onClose }: DialogProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const opened = dialog.current;
    opened?.showModal();
    return () => opened?.close(); // That gives the focus back.
  }, []);
  function submit(event: SubmitEvent): void {
    event.preventDefault();
    onClose(String(new FormData(event.target as HTMLFormElement).get('answer') ?? ''));
  }
  return (
    <dialog ref={dialog} onCancel={() => onClose()} aria-label={title}>
      <form onSubmit={submit}>
        <h2>{title}</h2>
        {children}
        <div class="actions">
          {confirm && (
            <button type="submit" class="primary">
              {confirm}
            </button>
          )}
          <button type="button" onClick={() => onClose()}>
            {confirm ? 'Back' : 'Close'}
          </button>
        </div>
      </form>
    </dialog>
  );
}
