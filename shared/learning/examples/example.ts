import type { Json } from '../../json/json.ts';

/** A document that a reviewer has corrected. */
export interface Example {
  text: string;
  /** What the models had made of it, and what is right. */
  original: Json;
  approved: Json;
}

export interface ExampleSettings {
  count: number;
  /** For all of a document's examples together. */
  tokens: number;
}
