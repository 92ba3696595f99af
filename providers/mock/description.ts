import { TercetError } from '../../shared/errors.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import { CallError, type ModelRequest } from '../../shared/models/call.ts';
import { attachmentsOf } from '../../shared/models/files.ts';
import type { ModelSettings } from '../../shared/models/settings.ts';
import { plainTurn } from '../adapter.ts';
import type { Description } from '../description.ts';
import type { Provider } from '../types.ts';

const CHARACTERS_PER_TOKEN = 4;

export const mock: Description = {
  needs: { replies: 'a list of replies, or a file of them' },
  abilities: () => ({ files: ['pdf', 'image'] }),
  open: ({ settings }) => mockProvider(settings),
};

/** Answers from the script in `replies`. Its token counts are nominal, so that a `price` and a budget can be tried. */
function mockProvider({ model, replies: script }: ModelSettings): Provider {
  if (!Array.isArray(script)) throw new TercetError('usage', `The replies of model ${model} have not been loaded.`);
  return {
    preview: (request) => ({ model, system: request.system, messages: request.messages.map(plainTurn) }),

    async complete(request, signal) {
      signal.throwIfAborted();
      const texts = request.messages.flatMap(({ role, content }) => (role === 'user' ? content : []));
      const asked = [...texts, ...attachmentsOf(request).map(({ name }) => name)];
      const entry = script.find(({ match }) => asked.some((text) => text.includes(match)));
      if (!entry) {
        const remedy = 'add an entry to its replies whose match occurs in the text, or use a real provider';
        throw new CallError(
          'fail-call',
          'no-script',
          `Model ${model} has no scripted reply for this input: ${remedy}.`,
        );
      }
      const reply = entry.replies[request.revision % entry.replies.length];
      const text = typeof reply === 'string' ? reply : stringifyJson(reply);
      const usage = { input: tokensIn(textOf(request)), cachedInput: 0, cacheWrite: 0, output: tokensIn(text) };
      return { text, finish: 'complete', usage };
    },
  };
}

function textOf({ system, messages }: ModelRequest): string {
  return system + messages.map(({ content }) => content).join('');
}

function tokensIn(text: string): number {
  return Math.ceil(text.length / CHARACTERS_PER_TOKEN);
}
