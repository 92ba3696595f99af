import type { AwsClient } from 'aws4fetch';
import { codeOf, messageOf, TercetError } from '../shared/errors.ts';
import type { Environment } from '../shared/pipeline/variables.ts';

export const ORIGINALS_URL = 'TERCET_ORIGINALS_URL';
const TIMEOUT_MS = 120_000;

/** It may answer later, so jobs wait for it as they do for a database. */
export class ObjectStoreAway extends TercetError {
  constructor(cause: string) {
    super('server', `The store of ${ORIGINALS_URL} does not answer (${cause}).`);
  }
}

/** A folder in a bucket of S3, or of a server that speaks its protocol. */
export class ObjectStore {
  private constructor(
    private readonly client: AwsClient,
    private readonly folder: string,
  ) {}

  /** @param database its id, which keeps two databases from deleting each other's objects. */
  static async at(env: Environment, database: string): Promise<ObjectStore | undefined> {
    if (!env[ORIGINALS_URL]) return undefined;
    const [, bucket, prefix = ''] = /^s3:\/\/([\w.-]+)(\/.*)?$/.exec(env[ORIGINALS_URL]) ?? [];
    if (!bucket) throw new TercetError('usage', `${ORIGINALS_URL} must be a URL such as s3://bucket/folder.`);
    const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
    if (!accessKeyId || !secretAccessKey) {
      throw new TercetError('usage', `${ORIGINALS_URL} needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. Set both.`);
    }
    const region = env.AWS_REGION || 'us-east-1';
    const endpoint = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || `https://s3.${region}.amazonaws.com`;
    const path = [bucket, ...prefix.split('/').filter(Boolean), database].map(encodeURIComponent).join('/');
    const { AwsClient } = await import('aws4fetch');
    const credentials = { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN || undefined };
    const client = new AwsClient({ ...credentials, region, service: 's3', retries: 2 });
    return new ObjectStore(client, `${endpoint.replace(/\/$/, '')}/${path}`);
  }

  /** @param digest is the SHA-256 of the bytes, which the server checks. */
  async put(digest: string, bytes: Uint8Array): Promise<void> {
    const body = bytes as Uint8Array<ArrayBuffer>;
    await this.request('PUT', digest, { body, headers: { 'x-amz-content-sha256': digest } });
  }

  get(digest: string): Promise<Buffer> {
    return this.request('GET', digest);
  }

  async delete(digest: string): Promise<void> {
    await this.request('DELETE', digest);
  }

  /** A refusal is an answer too. */
  answers(): Promise<boolean> {
    return this.request('HEAD', 'probe').then(
      () => true,
      (error: unknown) => !(error instanceof ObjectStoreAway),
    );
  }

  private async request(method: string, digest: string, init?: RequestInit): Promise<Buffer> {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const { status, body } = await this.client
      .fetch(`${this.folder}/${digest}`, { ...init, method, signal, redirect: 'manual' })
      .then(async (response) => ({ status: response.status, body: Buffer.from(await response.arrayBuffer()) }))
      .catch((error: unknown) => Promise.reject(new ObjectStoreAway(codeOf(error) ?? messageOf(error))));
    if (status < 300) return body;
    if (status >= 500 || status === 429) throw new ObjectStoreAway(`HTTP ${status}`);
    const code = /<Code>(\w+)</.exec(body.toString('utf8', 0, 1000))?.[1] ?? 'no reason given';
    if (method === 'DELETE' && code === 'NoSuchKey') return body;
    const remedy = 'Check the bucket, AWS_REGION, the key and its rights';
    throw new TercetError(
      'server',
      `The store of ${ORIGINALS_URL} refused a ${method} (HTTP ${status}, ${code}). ${remedy}.`,
    );
  }
}
