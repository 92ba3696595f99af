import { z } from 'zod';
import type { Dialect } from '../dialect.ts';
import { newId } from '../http.ts';
import { parse } from './chat-request.ts';

const marked = { prompt_cache_breakpoint: z.unknown().optional() };
const part = z.union([
  z
    .strictObject({ type: z.literal('input_text'), text: z.string(), ...marked })
    .transform((given) => ({ ...given, type: 'text' })),
  z
    .strictObject({ type: z.literal('input_image'), image_url: z.string(), detail: z.string() })
    .transform(({ image_url: url, detail }) => ({ type: 'image_url', image_url: { url, detail } })),
  z
    .strictObject({ type: z.literal('input_file'), filename: z.string(), file_data: z.string() })
    .transform(({ type, ...file }) => ({ type: 'file', file })),
]);

const request = z.strictObject({
  model: z.string(),
  input: z.array(z.strictObject({ role: z.string(), content: z.union([z.string(), z.array(part)]) })),
  text: z.strictObject({ format: z.looseObject({ type: z.string() }) }).optional(),
  max_output_tokens: z.int().min(16).optional(),
  reasoning: z.strictObject({ effort: z.string() }).optional(),
  temperature: z.number().optional(),
  store: z.literal(false, 'the simulator keeps no response'),
  prompt_cache_key: z.string().optional(),
  prompt_cache_options: z.unknown().optional(),
});

/** The Responses API of a server that has Chat Completions. */
export function responsesOf(chat: Dialect): Dialect {
  return {
    ...chat,

    read(body, context) {
      const { model, input, text, max_output_tokens, reasoning, ...others } = parse(request, body);
      const { type, ...json_schema } = text?.format ?? {};
      const response_format = type && { type, ...(type === 'json_schema' && { json_schema }) };
      const asChat = {
        ...others,
        model: model.replace(/-pro$/, ''),
        messages: input,
        response_format,
        max_completion_tokens: max_output_tokens,
        reasoning_effort: reasoning?.effort,
      };
      return { ...chat.read(asChat, context), model };
    },

    completion({ model }, { text, ending, usage }) {
      const message = (phase, content) => ({ type: 'message', role: 'assistant', phase, content: [content] });
      const answer = ending === 'refused' ? { type: 'refusal', refusal: text } : { type: 'output_text', text };
      return {
        id: newId('resp_'),
        object: 'response',
        model,
        status: ending === 'truncated' ? 'incomplete' : 'completed',
        error: null,
        incomplete_details: ending === 'truncated' ? { reason: 'max_output_tokens' } : null,
        output: [
          { type: 'reasoning', summary: [] },
          message('commentary', { type: 'output_text', text: 'Reading.' }),
          message('final_answer', answer),
        ],
        usage: {
          input_tokens: usage.input,
          output_tokens: usage.output,
          input_tokens_details: { cached_tokens: usage.cacheRead },
        },
      };
    },
  };
}
