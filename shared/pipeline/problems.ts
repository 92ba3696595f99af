import type { z } from 'zod';
import { messageOf, TercetError } from '../errors.ts';
import { didYouMean } from '../suggest.ts';

export type KeyPath = readonly PropertyKey[];

/** Gathers all that is wrong with a pipeline, so that one message can list it. */
export class Problems {
  /** What is allowed, but seldom meant. */
  readonly doubts = new Set<string>();
  private readonly lines = new Set<string>();

  /** @param placeOf gives the file and line of a key. */
  constructor(private readonly placeOf: (path: KeyPath) => string) {}

  add(path: KeyPath, message: string): void {
    this.lines.add(this.lineOf(path, message));
  }

  doubt(path: KeyPath, message: string): void {
    this.doubts.add(this.lineOf(path, message));
  }

  private lineOf(path: KeyPath, message: string): string {
    const key = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`)).join('');
    const sentence = /[.?]$/.test(message) ? message : `${message}.`;
    return [this.placeOf(path), key.slice(1), sentence].filter(Boolean).join(': ');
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

  /** The parsed value, if it has no worse fault than unknown keys. */
  check<Output>(schema: z.ZodType<Output>, value: unknown, at: KeyPath): Output | undefined {
    const result = schema.safeParse(value, { error: describeIssue });
    if (result.success) return result.data;
    let known = value;
    for (const issue of result.error.issues.flatMap(nearestIssues)) {
      const path = [...at, ...issue.path];
      if (issue.code === 'unrecognized_keys') {
        for (const key of issue.keys) this.expectKnown([...path, key], 'key', key, keysIn(issue));
        if (issue.path.length === 0)
          known = Object.fromEntries(Object.entries(Object(value)).filter(([key]) => !issue.keys.includes(key)));
      } else if (issue.code === 'invalid_union' && 'options' in issue && issue.discriminator) {
        const given = Object(value)[issue.discriminator] ?? '';
        const written = typeof given === 'object' ? JSON.stringify(given) : String(given);
        this.expectKnown(path, issue.discriminator, written, (issue.options ?? []).map(String));
      } else this.add(path, issue.message);
    }
    return known === value ? undefined : schema.safeParse(known).data;
  }

  get exist(): boolean {
    return this.lines.size > 0;
  }

  error(): TercetError {
    return new TercetError('usage', [...this.lines].join('\n'));
  }
}

/** Where a value is of the type of just one of a union's options, what that option has against it says more. */
function nearestIssues(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const near = issue.errors.filter((issues) =>
    issues.every(({ code, path }) => path.length > 0 || code === 'unrecognized_keys'),
  );
  return near.length === 1 ? near.flat().map((inner) => ({ ...inner, path: [...issue.path, ...inner.path] })) : [issue];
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
