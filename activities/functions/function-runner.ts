import { takingTurns } from '../../shared/async/turns.ts';
import type { StepCode } from '../../shared/pipeline/pipeline.ts';
import type { StepFunction } from '../../shared/pipeline/steps.ts';
import { type Caller, callHere, type Ending } from './call.ts';
import { FunctionProcess } from './function-process.ts';
import type { RemoteCall } from './messages.ts';

type Listener = Omit<Caller, 'onLate'> & { onRerun(): void };

/**
 * Runs a worker's functions. Those that are named by a path share one child process, which starts with the first call.
 * When it dies, the calls that it was running are made again one at a time in another, where a death has one suspect.
 */
export class FunctionRunner {
  private readonly processes: { shared?: FunctionProcess; solitary?: FunctionProcess } = {};
  private readonly inTurn = takingTurns();
  private queued = 0;
  private isClosed = false;

  constructor(private readonly onNotice: (message: string) => void) {}

  async call({ fn, place }: StepCode, call: Omit<RemoteCall, 'place'>, listener: Listener): Promise<Ending> {
    listener.signal.throwIfAborted();
    if (place) return this.callApart({ ...call, place }, listener);
    return callHere(fn as StepFunction, call, { ...listener, onLate: (cause) => this.tellLate(call.label, cause) });
  }

  /** Runs work after all that was given before has ended. */
  alone<Value>(work: () => Promise<Value>): Promise<Value> {
    this.queued++;
    const done = this.inTurn(work);
    void this.inTurn(async () => (--this.queued === 0 ? this.processes.solitary?.close() : undefined));
    return done;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(Object.values(this.processes).map((child) => child.close()));
  }

  private async callApart(call: RemoteCall, listener: Listener): Promise<Ending> {
    const end = await this.process('shared').call(call, listener);
    if (!('ending' in end)) return end;
    const { ending, wasStuck, hadStarted, suspects } = end;
    if (!hadStarted && suspects > 0) return this.callApart(call, listener);
    // What earlier calls have left behind may be the cause, but making sure is not worth an effect or a second timeout.
    if (suspects === 1 && (call.type === 'io' || wasStuck) && !this.isClosed) return ending;
    return this.alone(async () => {
      listener.onRerun();
      const again = await this.process('solitary').call(call, listener);
      return 'ending' in again ? again.ending : again;
    });
  }

  private process(role: 'shared' | 'solitary'): FunctionProcess {
    if (this.isClosed) throw new Error('The worker has stopped.');
    const known = this.processes[role];
    const child = known?.isAlive ? known : new FunctionProcess((label, cause) => this.tellLate(label, cause));
    this.processes[role] = child;
    return child;
  }

  private tellLate(label: string, cause: string): void {
    this.onNotice(`The function of ${label} failed after its call had ended, which changes no result: ${cause}`);
  }
}
