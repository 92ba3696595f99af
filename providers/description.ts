import type { FileKind, ModelSettings } from '../shared/models/settings.ts';
import type { Environment } from '../shared/pipeline/variables.ts';
import type { Adapter } from './adapter.ts';
import type { Protocol } from './batches/protocol.ts';
import type { Endpoint, ErrorClassifier, Signer } from './endpoint.ts';
import type { Provider } from './types.ts';

/** All that tercet knows of a provider. Each vendor's folder has one, which `registry.ts` lists. */
export interface Description {
  /** Where it lives, unless the settings or `baseUrlEnv` say otherwise. */
  baseUrl?(settings: ModelSettings, env: Environment): string | undefined;
  baseUrlEnv?: string;
  /** Where that variable may hold only the start of the base URL. */
  completeUrl?(named: string): string;
  apiKeyEnv?: string;
  /** Credentials that refresh, for when that variable is not set. */
  signIn?: SignIn;
  /** The settings that it needs, each with what to say without it, and those that only some providers have and it takes. */
  needs?: Partial<Record<keyof ModelSettings, string>>;
  takes?: OwnSetting[];
  /** What it needs from the settings or the environment, and lacks. */
  lacks?(settings: ModelSettings, env: Environment): string | undefined;
  abilities(settings: ModelSettings): Abilities;
  /** What its errors mean where they differ from the usual. */
  classify?: ErrorClassifier;
  /** A protocol, or for one that sends nothing, the provider itself. */
  open(endpoint: Endpoint): { adapter: Adapter; batches?: Protocol } | Provider;
}

export const OWN_SETTINGS = ['api', 'region', 'project', 'bucket', 'batchModel'] as const;
export type OwnSetting = (typeof OWN_SETTINGS)[number];

export interface SignIn {
  /** The package that it needs in this environment, which users install themselves. */
  library(env: Environment): string | undefined;
  open(settings: ModelSettings, env: Environment): Promise<Signer>;
}

export interface Abilities {
  /** Unless `files` says otherwise. A server may drop a file in silence and answer all the same, so an unknown one takes none. */
  files?: FileKind[];
  /** Of one request. Bytes are those of the files, before base64. */
  fileLimits?: { pages?: number; bytes?: number };
  /** The most that the model uses of an image. A larger one is scaled before it is sent. */
  image?: ImageLimits;
  /** About the most that an image or a scanned page takes. */
  pageTokens?: number;
  /** In USD, for a page of a PDF. */
  pageFee?: number;
  /** Its name in the price list, or `its URL` to look it up by that. */
  listedAs?: string;
  /** Batches cost half, which the list does not say. */
  halvesBatches?: boolean;
  /** For a model that the list lacks: the smallest window of its family. */
  window?: number;
  /** Where a reply ends when the settings name no cap. */
  replyCap?: number;
}

export interface ImageLimits {
  side: number;
  pixels: number;
  lacksGif?: boolean;
}
