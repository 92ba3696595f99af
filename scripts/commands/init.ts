import { createInterface } from 'node:readline';
import { initProject, type Wishes } from '../../client/authoring/init.ts';
import { completeChoice, type ModelChoice } from '../../shared/authoring/hosted.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import { HTTP_PROVIDERS, isBaseUrl, isHttpProvider } from '../../shared/models/settings.ts';
import { toSchema } from '../../shared/schema/to-schema.ts';
import { didYouMean } from '../../shared/suggest.ts';
import { planTables } from '../../shared/tables/plan.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { tell } from '../terminal/output.ts';

const FIELDS = `Which fields? One a line, such as "total: number", "due: date?" or "status: open | paid".
An empty line ends the list. Without any, the project reads invoices.`;

export async function init(folder = '.', { interactive }: { interactive?: boolean }): Promise<number> {
  const { written, kept, model } = await initProject(folder, interactive ? interview : undefined);
  tell(`Wrote ${written.join(', ')}.`);
  if (kept.length > 0) tell(`Left ${kept.join(', ')} unchanged. Keep .env and .tercet/ out of version control.`);
  tell(
    model
      ? `The pipeline asks ${model}.`
      : 'No API key is set, so the replies are scripted, for the sample only. .env.example shows how to use a model.',
  );
  const word = /^[\w./][\w./-]*$/.test(folder) ? folder : `-- '${folder.replaceAll("'", "'\\''")}'`;
  tell(`Run it:\n  ${folder === '.' ? '' : `cd ${word} && `}tercet run pipeline.yaml inbox`);
  return EXIT.done;
}

async function interview(suggested: ModelChoice): Promise<Wishes> {
  const reader = createInterface({ input: process.stdin });
  const lines = reader[Symbol.asyncIterator]();

  /** Until `read` takes the answer. The end of the input is an empty answer, which cannot be mended. */
  async function ask<Value>(question: string | undefined, read: (answer: string) => Value): Promise<Value> {
    if (question) tell(question);
    for (;;) {
      const { value = '', done } = await lines.next();
      try {
        return read(value.trim());
      } catch (error) {
        if (done || !(error instanceof TercetError)) throw error;
        tell(messageOf(error));
      }
    }
  }

  try {
    const provider = await ask(`Which provider: ${HTTP_PROVIDERS.join(', ')}? [${suggested.provider}]`, (answer) =>
      providerIn(answer || suggested.provider),
    );
    const usual = completeChoice({ provider }, {}).model;
    const model = await ask(
      `Which model?${usual ? ` [${usual}]` : ''}`,
      (answer) => answer || usual || refuse(`Type the name that ${provider} has for the model.`),
    );
    const baseUrl = provider === 'openai-compatible' ? await ask("What is the server's URL?", urlIn) : undefined;
    let fields: JsonObject | undefined;
    for (let question: string | undefined = FIELDS; ; question = undefined) {
      const more = await ask(question, (answer) => (answer ? withFields(fields, answer) : undefined));
      if (!more) return { provider, model, baseUrl, fields };
      fields = more;
    }
  } finally {
    reader.close();
  }
}

function providerIn(answer: string): string {
  const name = answer.toLowerCase();
  return isHttpProvider(name) ? name : refuse(`Type one of those providers.${didYouMean(name, [...HTTP_PROVIDERS])}`);
}

function urlIn(answer: string): string {
  return isBaseUrl(answer) ? answer : refuse('Type a URL such as http://127.0.0.1:8000/v1, with no password or query.');
}

/** A name alone is a string, and commas part several fields unless they are in a description. */
function withFields(fields: JsonObject | undefined, line: string): JsonObject {
  const added = (line.includes(' -- ') ? [line] : line.split(',')).filter(Boolean).map((field) => {
    const [name = '', ...type] = field.split(':');
    return [name.trim(), type.join(':').trim() || 'string'];
  });
  const all = { ...fields, ...Object.fromEntries(added) };
  planTables(toSchema(all), 'record');
  return all;
}

function refuse(message: string): never {
  throw new TercetError('usage', message);
}
