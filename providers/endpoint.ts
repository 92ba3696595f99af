import type { ModelSettings } from '../shared/models/settings.ts';
import type { Environment } from '../shared/pipeline/variables.ts';
import type { ErrorBody } from './error-body.ts';
import type { FailureKind } from './failures.ts';

/** What an error means for one provider or one kind of request. Undefined leaves it its usual meaning. */
export type ErrorClassifier = (errorBody: ErrorBody) => FailureKind | undefined;

/** Gives the headers that authorise one request. It refreshes what has expired. */
export type Signer = (request: { method: string; url: string; body?: string }) => Promise<Record<string, string>>;

/** A model with its address and credentials. It lives in memory only. */
export interface Endpoint {
  settings: ModelSettings;
  env: Environment;
  baseUrl?: string;
  keyName?: string;
  key?: string;
  /** In place of a key. */
  sign?: Signer;
  /** Why nothing can be sent, with the remedy. */
  keyProblem?: string;
  classify?: ErrorClassifier;
  /** The loaded export, when `provider` is a reference. */
  custom?: unknown;
}
