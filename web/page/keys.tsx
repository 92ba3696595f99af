import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';

/** By `KeyboardEvent.key`, with `Mod+` before it for Ctrl or ⌘. */
type Bindings = Record<string, (() => void) | undefined>;

export const MOD = /Mac/.test(navigator.userAgent) ? '⌘' : 'Ctrl';

/** Binds keys for the whole page. Those that the focused control needs stay its own. */
export function useKeys(bindings: Bindings): void {
  useLayoutEffect(() => {
    function press(event: KeyboardEvent): void {
      // AltGr, which some layouts need for a plain sign, shows as Ctrl and Alt.
      if (event.isComposing || event.altKey) return;
      const name = event.ctrlKey || event.metaKey ? `Mod+${event.key}` : event.key;
      const action = bindings[name];
      if (!action || event.defaultPrevented || belongsTo(event.target as Element, name)) return;
      event.preventDefault();
      // A held key may move on, but must not decide one document after another.
      if (!(event.repeat && name === 'Mod+Enter')) action();
    }
    addEventListener('keydown', press);
    return () => removeEventListener('keydown', press);
  });
}

// A button that was clicked would otherwise keep the focus, and take the next Enter for itself.
addEventListener('click', ({ detail, target }) => detail > 0 && (target as Element).closest('button')?.blur());

function belongsTo(control: Element, name: string): boolean {
  if (control.closest('dialog, input')) return true;
  if (control.matches('textarea')) return name !== 'Mod+Enter';
  return control.matches('a, button') && name === 'Enter';
}

export function Hint({ keys, children }: { keys: string[]; children: ComponentChildren }): JSX.Element {
  return (
    <span class="hint">
      {keys.map((key) => (
        <kbd key={key}>{key}</kbd>
      ))}
      {children}
    </span>
  );
}
