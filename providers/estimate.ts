import { cached } from '../shared/cached.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { sumOf } from '../shared/lists.ts';
import type { ModelRequest, Usage } from '../shared/models/call.ts';
import { tokensIn } from '../shared/models/estimate.ts';
import { attachmentsOf, kindOfFile, pagesIn } from '../shared/models/files.ts';
import type { ModelSettings } from '../shared/models/settings.ts';
import type { Schema } from '../shared/schema/model.ts';
import { wireSchema } from '../shared/schema/wire.ts';
import { abilitiesOf } from './registry.ts';

/** Of a scanned page or an image, where the provider's own figure is unknown. It also stands for how much a page says. */
const TOKENS_PER_PAGE = 2000;
const tokensOfSchema = cached((schema: Schema) => tokensIn(stringifyJson(wireSchema(schema, 'plain'))));

/** A guess at a call's usage before it is made: a reply about as long as its schema plus a third of its document. */
export function estimateUsage({ system, messages, schema }: ModelRequest, settings: ModelSettings): Usage {
  const ofSchema = schema ? tokensOfSchema(schema) : 0;
  const pages = pagesIn(attachmentsOf({ messages }));
  const ofText = sumOf(messages, ({ content }) => tokensIn(content));
  const ofPages = pages > 0 ? pages * (abilitiesOf(settings).pageTokens ?? TOKENS_PER_PAGE) : 0;
  const output = Math.min(
    settings.maxOutputTokens ?? Infinity,
    ofSchema + Math.ceil((ofText + pages * TOKENS_PER_PAGE) / 3),
  );
  return {
    input: tokensIn(system) + ofSchema + ofText + ofPages,
    cachedInput: 0,
    cacheWrite: 0,
    output,
    ...feesOf({ messages }, settings),
  };
}

/** What a call may cost beside its tokens. */
export function feesOf(request: Pick<ModelRequest, 'messages'>, settings: ModelSettings): Pick<Usage, 'fees'> {
  const pages = pagesIn(attachmentsOf(request).filter((file) => kindOfFile(file) === 'pdf'));
  const fees = pages > 0 ? pages * (abilitiesOf(settings).pageFee ?? 0) : 0;
  return fees > 0 ? { fees } : {};
}
