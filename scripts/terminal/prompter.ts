import { createInterface } from 'node:readline';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { tell } from './output.ts';

/** Questions on standard error, with a line of standard input for each answer. */
export class Prompter {
  /** The input has ended, so every further answer is empty. */
  isOver = false;
  private readonly reader = createInterface({ input: process.stdin });
  private readonly lines = this.reader[Symbol.asyncIterator]();

  /** Until `read` takes the answer. It turns one down with a `TercetError`. */
  async ask<Value>(question: string | undefined, read: (answer: string) => Value | Promise<Value>): Promise<Value> {
    if (question) tell(question);
    for (;;) {
      const { value = '', done = false } = await this.lines.next();
      this.isOver = done;
      try {
        return await read(value.trim());
      } catch (error) {
        if (done || !(error instanceof TercetError)) throw error;
        tell(messageOf(error));
      }
    }
  }

  static async hold<Value>(talk: (prompter: Prompter) => Promise<Value>): Promise<Value> {
    const prompter = new Prompter();
    return talk(prompter).finally(() => prompter.reader.close());
  }
}
