import type { Random } from './random.ts';

export type Outcome = 'accepted' | 'refused';

export interface Target<Input = unknown> {
  /** Plain JSON, so that a finding can be kept and replayed. */
  make(random: Random): Input;
  /** Whatever it throws is a finding. */
  run(input: Input): Promise<Outcome>;
  close?(): Promise<void>;
}

export interface Surroundings {
  /** For the target's own files. */
  folder: string;
  /** The files that the tests of documents make. */
  seeds?: string;
}

/** The words of JavaScript's own errors, which show where one was caught and passed on as a refusal. */
const ENGINE_WORDS =
  /Cannot read propert|Cannot destructure|Cannot convert|Cannot set prop|Cannot use 'in'|is not a function|is not iterable|Maximum call stack|Invalid (array|string|typed array) length|Invalid (time|count) value|Invalid code point|is out of range\. It must|outside (of )?(buffer|the) bounds|Converting circular/;

export function checkWording(message: string): void {
  const [words] = ENGINE_WORDS.exec(message) ?? [];
  if (words) throw new Error(`A message has the engine's words "${words}"\n${message.slice(0, 500)}`);
}

/** Lets an error of the expected class pass as a refusal, and throws any other. */
export function refusal(error: Error, expected: abstract new (...args: never[]) => Error): Outcome {
  if (!(error instanceof expected)) throw error;
  checkWording(error.message);
  return 'refused';
}
