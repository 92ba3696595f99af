import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { address, amend } from './address.ts';

const PAUSE_MS = 250;

/** The address's `search`. */
export function Search({ label }: { label: string }): JSX.Element {
  const { search = '' } = address.use();
  const [text, setText] = useState(search);
  useEffect(() => setText(search), [search]);
  useEffect(() => {
    if (text === search) return;
    const timer = setTimeout(() => amend({ search: text, rows: undefined }), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={text}
      onInput={({ currentTarget }) => setText(currentTarget.value)}
    />
  );
}

interface ChooseProps {
  label: string;
  value: string | undefined;
  options: [value: string, text: string][];
  onChoose(value: string): void;
}

export function Choose({ label, value = '', options, onChoose }: ChooseProps): JSX.Element {
  return (
    <select aria-label={label} value={value} onChange={({ currentTarget }) => onChoose(currentTarget.value)}>
      {options.map(([its, text]) => (
        <option key={its} value={its}>
          {text}
        </option>
      ))}
    </select>
  );
}
