import { CallError, withoutRequestId } from '../shared/models/call.ts';

/** How long a model may answer nothing at all before the job stops for it. */
const LONGEST_WAIT_MS = { limited: 600_000, down: 120_000, neverSeen: 2000 };
/** So many server errors in a row are an outage, and no longer count against the documents. */
const OUTAGE_STREAK = 100;

/** So many documents in a row that meet the same unknown refusal are not its cause. */
const REFUSED_STREAK = 10;

/** Tells a hiccup from a fault of the model as a whole, for one model in one job. */
export class OutageDetector {
  /** The endpoint has never been reached, which is soon reported as an error and not as something to wait for. */
  isAboutToFail = false;
  private hasTold = false;
  private streak = 0;
  private waitingSince?: number;
  private refused = { words: '', documents: new Set<number>(), stopped: new Set<string>() };

  constructor(
    private hasAnswered: boolean,
    private readonly onNotice: (message: string) => void,
  ) {}

  answered(): void {
    this.hasAnswered = true;
    this.isAboutToFail = false;
    this.streak = 0;
    this.waitingSince = undefined;
    this.acceptedOne();
  }

  /** A reply in a batch says nothing of live calls, but ends a row of refusals. */
  acceptedOne(): void {
    this.refused.words = '';
  }

  /**
   * The error as it is, or one that pauses the job, if it seems to be about the account. A call that has paused the job, and
   * is made again because somebody has resumed it, fails after all.
   */
  judged(error: CallError, document: number, call: string): CallError {
    if (error.kind !== 'bad-request' && error.kind !== 'invalid-argument') return error;
    const message = error.message.replace(/ Sent as files: .*/, '');
    const words = withoutRequestId(message);
    if (words !== this.refused.words || this.refused.stopped.has(call))
      this.refused = { words, documents: new Set(), stopped: new Set() };
    const { documents, stopped } = this.refused;
    if (documents.add(document).size < REFUSED_STREAK) return error;
    stopped.add(call);
    const remedy =
      'If the cause is the account or the settings, mend it. Then resume the job, and afterwards continue it with --failed';
    return new CallError(
      'pause',
      'refused-throughout',
      `${REFUSED_STREAK} documents in a row met the same refusal. ${message} ${remedy}.`,
    );
  }

  /** Whether to wait and make the same call again. Throws an error that stops the job when waiting has not helped. */
  shouldWait(error: CallError): boolean {
    const { action, kind, message } = error;
    const isOutage = action === 'retry' && ++this.streak > OUTAGE_STREAK && this.hasAnswered;
    if (action !== 'wait' && action !== 'unreachable' && !isOutage) return false;

    const neverSeen = action === 'unreachable' && !this.hasAnswered;
    this.isAboutToFail = neverSeen;
    if (!neverSeen && !this.hasTold) {
      this.hasTold = true;
      this.onNotice(`${message} Waiting, and trying again.`);
    }
    this.waitingSince ??= Date.now();
    const longestWait = LONGEST_WAIT_MS[neverSeen ? 'neverSeen' : action === 'wait' ? 'limited' : 'down'];
    if (Date.now() - this.waitingSince < longestWait) return true;
    this.waitingSince = undefined;
    throw new CallError(neverSeen ? 'fail-job' : 'pause', kind, message);
  }
}
