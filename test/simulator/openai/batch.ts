import type { IncomingHttpHeaders } from 'node:http';
import { Batch, type BatchHost, DAY, type Result } from '../batch.ts';
import type { Dialect } from '../dialect.ts';
import { jsonLines, newId } from '../http.ts';
import type { BatchInput } from './batch-input.ts';
import { openai } from './dialect.ts';
import { type Files, seconds, storeFile } from './files.ts';

interface Creation {
  input_file_id: string;
  endpoint: string;
  metadata?: Record<string, string> | null;
}

export class OpenAiBatch extends Batch {
  private startedAt?: number;
  private ending?: 'completed' | 'failed' | 'expired' | 'cancelled';
  private outputFile: string | null = null;
  private errorFile: string | null = null;

  constructor(
    readonly input: BatchInput,
    private readonly creation: Creation,
    private readonly files: Files,
    host: BatchHost,
    headers: IncomingHttpHeaders,
    dialect: Dialect,
  ) {
    super(newId('batch_'), input.requests, dialect, host, headers);
  }

  get status(): string {
    if (this.ending) return this.ending;
    if (this.cancelledAt !== undefined) return 'cancelling';
    if (this.startedAt === undefined) return 'validating';
    return this.results.length < this.requests.length ? 'in_progress' : 'finalizing';
  }

  toJSON() {
    const endedAs = (status: string) => (this.ending === status ? seconds(this.endedAt) : null);
    const completed = this.count('succeeded');
    const total = this.startedAt === undefined ? 0 : this.requests.length;
    return {
      id: this.id,
      object: 'batch',
      endpoint: this.creation.endpoint,
      errors: this.ending === 'failed' ? { object: 'list', data: this.input.errors } : null,
      input_file_id: this.creation.input_file_id,
      completion_window: '24h',
      status: this.provider === 'azure' && this.status === 'validating' ? 'Validating' : this.status,
      output_file_id: this.outputFile ?? (this.provider === 'azure' ? '' : null),
      error_file_id: this.errorFile,
      created_at: seconds(this.createdAt),
      in_progress_at: seconds(this.startedAt),
      expires_at: seconds(this.createdAt + DAY),
      finalizing_at: this.status === 'finalizing' ? seconds(this.startedAt) : endedAs('completed'),
      completed_at: endedAs('completed'),
      failed_at: endedAs('failed'),
      expired_at: endedAs('expired'),
      cancelling_at: seconds(this.cancelledAt),
      cancelled_at: endedAs('cancelled'),
      request_counts: { total, completed, failed: this.results.length - completed },
      metadata: this.creation.metadata ?? null,
    };
  }

  override archive(): void {
    super.archive();
    for (const id of [this.outputFile, this.errorFile]) if (id) this.files.delete(id);
  }

  protected override validate(): void {
    if (this.input.errors.length === 0) {
      this.startedAt ??= Date.now();
      return;
    }
    this.ending = 'failed';
    this.endedAt = Date.now();
  }

  protected publish(results: Result[], expired: boolean): void {
    this.ending = this.cancelledAt !== undefined ? 'cancelled' : expired ? 'expired' : 'completed';
    const lines = results.map(lineOf);
    const store = (name: string, succeeded: boolean) => {
      const content = jsonLines(lines.filter((line) => (line.response?.status_code === 200) === succeeded));
      return content || this.provider === 'azure'
        ? storeFile(this.files, `${this.id}_${name}.jsonl`, 'batch_output', content).id
        : null;
    };
    this.outputFile = store('output', true);
    this.errorFile = store('error', false);
  }
}

function lineOf({ customId, outcome }: Result) {
  const line = { id: newId('batch_req_'), custom_id: customId };
  if (typeof outcome === 'string') {
    const message = `This request was not executed because the batch ${outcome === 'expired' ? 'expired' : 'was cancelled'}.`;
    return { ...line, response: null, error: { code: `batch_${outcome}`, message } };
  }
  const { status = 200, body } = 'error' in outcome ? openai.error(outcome.error) : { body: outcome.completion };
  return { ...line, response: { status_code: status, request_id: newId('req_'), body }, error: null };
}
