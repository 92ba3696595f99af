import { codeOf, messageOf, TercetError } from '../../shared/errors.ts';
import { databaseFaultOf } from '../../shared/jobs/database-faults.ts';
import { EXIT } from './interrupt.ts';
import { stopPrinting, tell } from './output.ts';

/** Runs a program to its exit status. A fault is told in a sentence; `TERCET_DEBUG=1` adds its stack. */
export async function main(program: () => Promise<number>): Promise<never> {
  process.on('exit', tellOfEarlyExit);
  process.on('SIGINT', () => process.exit(EXIT.interrupted));
  // When a reader such as `head` has seen enough, the command still goes on to its own status.
  process.stdout.on('error', (error) => (isReaderGone(error) ? stopPrinting() : process.exit(statusAfter(error))));
  process.stderr.on('error', () => {});
  const status = await program().catch(statusAfter);
  process.off('exit', tellOfEarlyExit);
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
  // A user's module may have left a connection or a timer open.
  return process.exit(status);
}

/** Code that no guard covers, such as a custom provider, must not make an unfinished command pass for done. */
function tellOfEarlyExit(status: number): void {
  if (status === EXIT.interrupted || status === EXIT.failed) return;
  tell(`Code of yours ended the process with status ${status} before the command was done. Mend it, and run again.`);
  process.exitCode = EXIT.failed;
}

function isReaderGone(error: unknown): boolean {
  return codeOf(error) === 'EPIPE' || codeOf(error) === 'ECONNRESET';
}

export function statusAfter(error: unknown): number {
  if (process.env.TERCET_DEBUG) console.error(error);
  if (error instanceof TercetError) {
    tell(error.message);
    return error.kind === 'usage' ? EXIT.usage : EXIT.failed;
  }
  const fault = databaseFaultOf(error);
  tell(fault?.message ?? `Unexpected error: ${messageOf(error)}. Set TERCET_DEBUG=1 to see where.`);
  return EXIT.failed;
}
