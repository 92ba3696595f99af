/**
 * A fault that the user can mend. Its message names the cause and the remedy, and is shown without a stack trace.
 * `usage` means that the command, pipeline or input is wrong, and that nothing was started.
 */
export class TercetError extends Error {
  override readonly name = 'TercetError';

  constructor(
    readonly kind: 'usage' | 'server' | 'job',
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** There is no such job, document or pipeline. */
export class NotFound extends TercetError {
  constructor(message: string) {
    super('usage', message);
  }
}

/** Read by shape, since errors from Node's own modules fail `instanceof Error` in other realms. */
export function messageOf(error: unknown): string {
  return propertyOf(error, 'message') || propertyOf(error, 'code') || String(error);
}

/** A system error's code (`ENOENT`) or a SQLSTATE, from the error or any of its causes. */
export function codeOf(error: unknown): string | undefined {
  if (typeof error !== 'object' || error === null) return undefined;
  return propertyOf(error, 'code') ?? ('cause' in error ? codeOf(error.cause) : undefined);
}

function propertyOf(error: unknown, key: string): string | undefined {
  const value: unknown = typeof error === 'object' && error !== null ? Reflect.get(error, key) : undefined;
  return typeof value === 'string' ? value : undefined;
}
