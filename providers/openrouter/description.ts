import { z } from 'zod';
import { type Adapter, withParams } from '../adapter.ts';
import { claudeImagesOf } from '../anthropic/description.ts';
import type { Description } from '../description.ts';
import { chatAdapter } from '../openai/chat.ts';
import { OPENAI_FILES } from '../openai/description.ts';

const CLAUDE = /^~?anthropic\//;
/** For a model that cannot read a PDF itself, it has the file read by OCR. */
const PAGE_FEE = 0.002;

const dollars = z.number().nonnegative();
/** With a key of the user's own at the host, `cost` is only OpenRouter's part. */
const bill = z
  .object({
    usage: z.object({
      cost: dollars,
      is_byok: z.boolean().nullish(),
      cost_details: z.object({ upstream_inference_cost: dollars.nullish() }).nullish(),
    }),
  })
  .transform(
    ({ usage: { cost, is_byok, cost_details } }) => cost + (is_byok ? (cost_details?.upstream_inference_cost ?? 0) : 0),
  );

export const openrouter: Description = {
  baseUrl: () => 'https://openrouter.ai/api/v1',
  apiKeyEnv: 'OPENROUTER_API_KEY',
  abilities({ model }) {
    const { image, pageTokens } = CLAUDE.test(model) ? claudeImagesOf(model) : OPENAI_FILES;
    return { files: ['pdf', 'image'], image, pageTokens, pageFee: PAGE_FEE, listedAs: 'openrouter' };
  },

  open(endpoint) {
    const { model, params } = endpoint.settings;
    // Many of its hosts enforce a schema only in OpenAI's strict form, and Anthropic's have limits of their own.
    const chat = chatAdapter(endpoint, { support: { dialect: CLAUDE.test(model) ? 'anthropic' : 'openai' } });
    const adapter: Adapter = {
      ...chat,
      body(prompt) {
        const body = chat.body(prompt);
        // It may otherwise route to a host that ignores the format.
        return body.response_format ? withParams({ ...body, provider: { require_parameters: true } }, params) : body;
      },
      reply(response) {
        const [reply, billed] = [chat.reply(response), bill.safeParse(response).data];
        return reply.usage && billed !== undefined ? { ...reply, usage: { ...reply.usage, billed } } : reply;
      },
    };
    return { adapter };
  },
};
