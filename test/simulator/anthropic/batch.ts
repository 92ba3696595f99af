import { Batch, type BatchHost, type BatchRequest, DAY, type Result } from '../batch.ts';
import { jsonLines, newId, type Request } from '../http.ts';
import { anthropic, errorBody } from './dialect.ts';

export class AnthropicBatch extends Batch {
  /** The results, once it has ended. */
  content = '';
  deleted = false;
  /** Behind a gateway, this names another host than the one that the client spoke to. */
  resultsUrl: string;

  constructor(requests: BatchRequest[], host: BatchHost, { headers, url }: Request) {
    super(newId('msgbatch_'), requests, anthropic, host, headers);
    this.resultsUrl = `${url.origin}/v1/messages/batches/${this.id}/results`;
  }

  get status(): string {
    if (this.ended) return 'ended';
    return this.cancelledAt === undefined ? 'in_progress' : 'canceling';
  }

  /** Shows no progress until the end. */
  toJSON() {
    const count: typeof this.count = (kind) => (this.ended ? this.count(kind) : 0);
    return {
      id: this.id,
      type: 'message_batch',
      processing_status: this.status,
      request_counts: {
        processing: this.ended ? 0 : this.requests.length,
        succeeded: count('succeeded'),
        errored: count('errored'),
        canceled: count('cancelled'),
        expired: count('expired'),
      },
      created_at: timestamp(this.createdAt),
      expires_at: timestamp(this.createdAt + DAY),
      ended_at: timestamp(this.endedAt),
      cancel_initiated_at: timestamp(this.cancelledAt),
      archived_at: timestamp(this.archivedAt),
      results_url: this.ended ? this.resultsUrl : null,
    };
  }

  protected publish(results: Result[]): void {
    this.content = jsonLines(
      results.map(({ customId, outcome }) => ({ custom_id: customId, result: resultOf(outcome) })),
    );
  }
}

function resultOf(outcome: Result['outcome']) {
  if (typeof outcome === 'string') return { type: outcome === 'expired' ? 'expired' : 'canceled' };
  if ('error' in outcome) return { type: 'errored', error: errorBody(outcome.error) };
  return { type: 'succeeded', message: outcome.completion };
}

function timestamp(time: number | undefined): string | null {
  return time === undefined ? null : new Date(time).toISOString();
}
