import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

const SURE = 0.8;
export const DOUBTFUL = 0.6;

export const count = (amount: number): string => amount.toLocaleString('en-US');

export function Confidence({ value }: { value: number | null }): JSX.Element | null {
  if (value === null) return null;
  const level = value >= SURE ? 'good' : value >= DOUBTFUL ? 'fair' : 'bad';
  return (
    <span class={`confidence ${level}`} title="Confidence">
      <progress value={value} />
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

export function Brand(): JSX.Element {
  return (
    <a class="brand" href="#jobs" title="All jobs">
      <img src="web/page/icon.svg" alt="" />
      tercet
    </a>
  );
}

interface QuestionProps {
  title: string;
  confirm: string;
  children: ComponentChildren;
  /** Gets the input named `answer`, or undefined if the question was dismissed. */
  onClose: (answer?: string) => void;
}

/** A modal form. Enter confirms it, and Escape dismisses it. */
export function Question({ title, confirm, children, onClose }: QuestionProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  function submit(event: SubmitEvent): void {
    event.preventDefault();
    onClose(String(new FormData(event.target as HTMLFormElement).get('answer') ?? ''));
  }
  return (
    <dialog ref={dialog} onClose={() => onClose()} aria-label={title}>
      <form onSubmit={submit}>
        <h2>{title}</h2>
        {children}
        <div class="actions">
          <button type="submit" class="primary">
            {confirm} <kbd>↵</kbd>
          </button>
          <button type="button" onClick={() => onClose()}>
            Back <kbd>Esc</kbd>
          </button>
        </div>
      </form>
    </dialog>
  );
}
