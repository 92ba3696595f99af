import type { JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';

/**
 * By `KeyboardEvent.key`, with letters in lower case, after `Mod+` for Ctrl or ⌘, `Alt+`, and with those `Shift+`.
 * No command has a plain character, since that begins a value.
 */
type Bindings = Record<string, (() => void) | undefined>;

const IS_MAC = /Mac/.test(navigator.userAgent);
export const MOD = IS_MAC ? '⌘' : 'Ctrl';
export const ALT = IS_MAC ? '⌥' : 'Alt';

/** Binds keys for the whole page. Those that the focused control needs stay its own. */
export function useKeys(bindings: Bindings, onCharacter?: (character: string) => void): void {
  useLayoutEffect(() => {
    function press(event: KeyboardEvent): void {
      const name = nameOf(event);
      if (event.isComposing || event.defaultPrevented || belongsTo(event.target as Element, name)) return;
      // What these type goes into the box that is opened for them.
      if (['Dead', 'Process', 'Mod+v'].includes(name)) onCharacter?.('');
      const action =
        bindings[name] ?? ([...name].length === 1 && onCharacter ? () => onCharacter(event.key) : undefined);
      if (!action) return;
      event.preventDefault();
      // A held key may move on, but must not decide one document after another.
      if (!(event.repeat && name === 'Mod+Enter')) action();
    }
    addEventListener('keydown', press);
    return () => removeEventListener('keydown', press);
  });
}

function nameOf({ key, code, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): string {
  // AltGr, which some layouts need for a plain sign, shows as Ctrl and Alt.
  if (altKey === (ctrlKey || metaKey)) return key;
  // With Option, or in another script, a letter's key gives another character.
  const letter = /^[a-z\d]$/i.test(key) ? key : /^(?:Key|Digit)(.)$/.exec(code)?.[1];
  return `${altKey ? 'Alt' : 'Mod'}+${shiftKey && /\D/.test(letter ?? key) ? 'Shift+' : ''}${letter?.toLowerCase() ?? key}`;
}

// A button that was clicked would otherwise keep the focus, and take the next Enter for itself.
addEventListener('click', ({ detail, target }) => detail > 0 && (target as Element).closest('button')?.blur());

function belongsTo(control: Element, name: string): boolean {
  if (control.closest('dialog')) return true;
  // On a Mac, Option types signs.
  const isCommand = name === 'Mod+Enter' || name === 'F1' || (name.startsWith('Alt+') && !IS_MAC);
  if (control.matches('input, textarea, select')) return !isCommand;
  if (control.matches('.scroller')) return /^(Arrow|Page|Home|End| )/.test(name);
  return control.matches('a, button, summary') && (name === 'Enter' || name === ' ');
}

export function Keys({ children }: { children: string | string[] }): JSX.Element {
  return <kbd>{children}</kbd>;
}
