import type { z } from 'zod';
import { messageOf, TercetError } from '../errors.ts';
import { didYouMean } from '../suggest.ts';

export type KeyPath = readonly PropertyKey[];

/** Gathers all that is wrong with a pipeline, so that one message can list it. */
export class Problems {
  private readonly lines: string[] = [];

  /** @param placeOf gives the file and line of a key. */
  constructor(private readonly placeOf: (path: KeyPath) => string) {}

  add(path: KeyPath, message: string): void {
    const key = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`)).join('');
    const sentence = /[.?]$/.test(message) ? message : `${message}.`;
    this.lines.push([this.placeOf(path), key.slice(1), sentence].filter(Boolean).join(': '));
  }

  /** Checks that a name is one of the known ones. */
  expectKnown(path: KeyPath, what: string, name: string, known: readonly string[]): void {
    if (known.includes(name)) return;
    const hint = didYouMean(name, [...known]) || (known.length > 0 ? ` Use one of: ${known.join(', ')}.` : '');
    this.add(path, `There is no ${what} named "${name}".${hint}`);
  }

  /** Notes a user's fault in `work` under the key, and lets the other checks go on. */
  async attempt<Value>(path: KeyPath, work: () => Value | Promise<Value>): Promise<Value | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof TercetError)) throw error;
      this.add(path, messageOf(error));
      return undefined;
    }
  }

  /** The parsed value, or else all problems so far are thrown. */
  parse<Output>(schema: z.ZodType<Output>, value: unknown, at: KeyPath = []): Output {
    const result = schema.safeParse(value, { error: describeIssue });
    if (result.success) return result.data;
    for (const issue of result.error.issues) {
      if (issue.code !== 'unrecognized_keys') this.add([...at, ...issue.path], issue.message);
      else for (const key of issue.keys) this.expectKnown([...at, ...issue.path, key], 'key', key, keysIn(issue));
    }
    throw this.error();
  }

  throwIfAny(): void {
    if (this.lines.length > 0) throw this.error();
  }

  private error(): TercetError {
    return new TercetError('usage', this.lines.join('\n'));
  }
}

// Only the error map sees the object's schema, so it passes the allowed keys on as the message.
function describeIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_type' && issue.input === undefined) return 'This key is missing';
  if (issue.code === 'unrecognized_keys' && issue.inst && 'shape' in issue.inst) {
    return Object.keys(issue.inst.shape as object).join(' ');
  }
  return undefined;
}

function keysIn(issue: z.core.$ZodIssueUnrecognizedKeys): string[] {
  return issue.message.split(' ');
}
