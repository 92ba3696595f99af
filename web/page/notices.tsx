import type { ComponentChildren, JSX } from 'preact';
import { Shared } from './loading.ts';

interface Notice {
  text: ComponentChildren;
  /** It stays until it is dismissed. */
  isFault?: boolean;
  actions?: { label: string; act(): void }[];
  milliseconds?: number;
}

const SHOWN_MS = 8000;
const notices = new Shared<[topic: string, notice: Notice][]>([]);

/** Shows a notice in place of any other on its topic. */
export function notify(topic: string, notice: Notice): void {
  notices.set([...notices.value.filter(([other]) => other !== topic), [topic, notice]]);
  const expire = (): void => notices.set(notices.value.filter(([, other]) => other !== notice));
  if (!notice.isFault) setTimeout(expire, notice.milliseconds ?? SHOWN_MS);
}

export function dismiss(topic: string): void {
  notices.set(notices.value.filter(([other]) => other !== topic));
}

export function notifyOfFault(error: Error): void {
  notify('fault', { text: error.message, isFault: true });
}

export function Notices(): JSX.Element {
  return (
    <div class="notices" role="status">
      {notices.use().map(([topic, { text, isFault, actions = [] }]) => (
        <div key={topic} class={isFault ? 'notice fault' : 'notice'}>
          <span>{text}</span>
          {[...actions, ...(isFault ? [{ label: 'Dismiss', act() {} }] : [])].map(({ label, act }) => (
            <button
              key={label}
              type="button"
              onClick={() => {
                dismiss(topic);
                act();
              }}
            >
              {label}
            </button>
          ))}
        </div>
      ))}
    </div>
  );
}
