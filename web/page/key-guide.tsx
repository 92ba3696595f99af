import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ALT, MOD, useKeys } from './keys.tsx';
import { Dialog } from './parts.tsx';

const GUIDE = [
  ['↑ ↓ ← →', 'Choose a field'],
  ['Any character', 'Type a new value'],
  ['Enter', 'Edit the value, and keep it'],
  ['Esc', 'Drop what is in the box'],
  ['Delete', 'Clear the value'],
  [`${ALT} N`, 'Go to the next doubt'],
  [`${ALT} 1 to 9`, 'Take that answer'],
  [`${ALT} A`, 'Add an item'],
  [`${ALT} R`, 'Remove the item'],
  [`${ALT} S`, 'Search the table of a match'],
  [`${MOD} Z, ${MOD} Y`, 'Undo or redo an edit'],
  [`${MOD} Enter`, 'Approve'],
  [`${MOD} Backspace`, 'Reject'],
  [`${ALT} U`, 'Undo the last decision'],
  [`${ALT} ↓, ${ALT} ↑`, 'Open the next or the previous document'],
  [`${ALT} PageDown, ${ALT} PageUp`, 'Turn the page'],
  [`${ALT} V`, 'Switch between the page and its text'],
];

export function KeyGuide(): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  useKeys({ F1: () => setOpen(true) });
  return (
    <>
      <button type="button" class="quiet wide-only" title="F1" onClick={() => setOpen(true)}>
        Keys
      </button>
      {isOpen && (
        <Dialog title="Keys" onClose={() => setOpen(false)}>
          <dl class="key-guide">
            {GUIDE.map(([keys, does]) => (
              <div key={keys}>
                <dt>{keys}</dt>
                <dd>{does}</dd>
              </div>
            ))}
          </dl>
        </Dialog>
      )}
    </>
  );
}
