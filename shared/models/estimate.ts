import { stringifyJson } from '../json/text.ts';
import type { Schema } from '../schema/model.ts';
import { wireSchema } from '../schema/wire.ts';
import type { ModelRequest, Usage } from './call.ts';
import { attachmentsOf, pagesIn } from './files.ts';
import type { ModelSettings } from './settings.ts';

const BYTES_PER_TOKEN = 3.5;
/** Of a scanned page or an image. Providers bill by its pixels, each in their own way. */
const TOKENS_PER_PAGE = 2000;
const schemaTokens = new WeakMap<Schema, number>();

/** A rough count, without a tokenizer. Bytes serve better than characters across scripts. */
export function tokensIn(text: string): number {
  return Math.ceil(Buffer.byteLength(text) / BYTES_PER_TOKEN);
}

/** A guess at a call's usage before it is made: a reply about as long as its schema plus a third of its document. */
export function estimateUsage({ system, messages, schema }: ModelRequest, { maxOutputTokens }: ModelSettings): Usage {
  const ofSchema = schema ? tokensOfSchema(schema) : 0;
  const ofFiles = pagesIn(attachmentsOf({ messages })) * TOKENS_PER_PAGE;
  const ofMessages = messages.reduce((sum, { content }) => sum + tokensIn(content), ofFiles);
  const output = Math.min(maxOutputTokens ?? Infinity, ofSchema + Math.ceil(ofMessages / 3));
  return { input: tokensIn(system) + ofSchema + ofMessages, cachedInput: 0, cacheWrite: 0, output };
}

function tokensOfSchema(schema: Schema): number {
  const tokens = schemaTokens.get(schema) ?? tokensIn(stringifyJson(wireSchema(schema, 'plain')));
  schemaTokens.set(schema, tokens);
  return tokens;
}
