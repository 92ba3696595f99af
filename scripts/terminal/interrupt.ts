export const EXIT = { done: 0, failed: 1, usage: 2, waits: 3, interrupted: 130 } as const;

/** Aborts at Ctrl-C or SIGTERM, so that the command can end in order. A second one ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    process.removeAllListeners(name);
    process.on(name, () => (controller.signal.aborted ? process.exit(EXIT.interrupted) : controller.abort()));
  }
  return controller.signal;
}
