import { codeOf, messageOf, TercetError } from '../../shared/errors.ts';
import { EXIT } from './interrupt.ts';
import { tell } from './output.ts';

/** Runs a program to its exit status. A fault is told in a sentence; `TERCET_DEBUG=1` adds its stack. */
export async function main(program: () => Promise<number>): Promise<never> {
  process.on('SIGINT', () => process.exit(EXIT.interrupted));
  // A reader such as `head` has seen enough.
  process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? EXIT.done : statusAfter(error)));
  const status = await program().catch(statusAfter);
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
  // A user's module may have left a connection or a timer open.
  return process.exit(status);
}

export function statusAfter(error: unknown): number {
  if (process.env.TERCET_DEBUG) console.error(error);
  if (error instanceof TercetError) {
    tell(error.message);
    return error.kind === 'usage' ? EXIT.usage : EXIT.failed;
  }
  tell(`Unexpected error: ${messageOf(error)}. Set TERCET_DEBUG=1 to see where.`);
  return EXIT.failed;
}
