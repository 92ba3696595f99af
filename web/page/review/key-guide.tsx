import type { JSX } from 'preact';
import { Hint } from '../keys.tsx';

export function KeyGuide(): JSX.Element {
  return (
    <footer class="key-guide">
      <Hint keys={['←', '→']}>document</Hint>
      <Hint keys={['↑', '↓']}>field</Hint>
      <Hint keys={['N']}>next doubt</Hint>
      <Hint keys={['1–9']}>take a candidate</Hint>
      <Hint keys={['↵']}>edit</Hint>
      <Hint keys={['⌫']}>clear</Hint>
      <Hint keys={['+']}>add item</Hint>
      <Hint keys={['−']}>remove item</Hint>
      <Hint keys={['U']}>undo</Hint>
    </footer>
  );
}
