import { TercetError } from '../shared/errors.ts';

/** For a value that a command line or a program without a compiler has given. */
export function checkChoice(noun: string, value: string, known: readonly string[]): void {
  if (known.includes(value)) return;
  throw new TercetError('usage', `There is no ${noun} "${value}". Use one of: ${known.join(', ')}.`);
}
