import { completeChoice, type ModelChoice } from '../../client/authoring/hosted.ts';
import { HTTP_PROVIDERS, type InitOptions, initProject } from '../../client/authoring/init.ts';
import { TercetError } from '../../shared/errors.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import { isBaseUrl } from '../../shared/models/settings.ts';
import { toSchema } from '../../shared/schema/to-schema.ts';
import { quoted } from '../../shared/shell.ts';
import { didYouMean } from '../../shared/suggest.ts';
import { planTables } from '../../shared/tables/plan.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { tell } from '../terminal/output.ts';
import { Prompter } from '../terminal/prompter.ts';

const FIELDS = `Which fields? One a line, such as "total: number", "due: date?" or "status: open | paid".
An empty line ends the list. Without any, the project reads invoices.`;

export async function init(folder = '.', { interactive }: { interactive?: boolean }): Promise<number> {
  const askUser = (suggested: ModelChoice): Promise<InitOptions> =>
    Prompter.hold((held) => optionsFrom(held, suggested));
  const { written, kept, model } = await initProject(folder, interactive ? askUser : undefined);
  tell(`Wrote ${written.join(', ')}.`);
  if (kept.length > 0) tell(`Left ${kept.join(', ')} unchanged. Keep .env and .tercet/ out of version control.`);
  tell(
    model
      ? `The pipeline asks ${model}.`
      : 'No API key is set, so the replies are scripted, for the sample only. .env.example shows how to use a model.',
  );
  const word = quoted(folder.replace(/^-/, './-'));
  const program = process.env.npm_command === 'exec' ? 'npx tercet' : 'tercet';
  tell(`Run it:\n  ${folder === '.' ? '' : `cd ${word} && `}${program} run pipeline.yaml inbox`);
  return EXIT.done;
}

async function optionsFrom(prompter: Prompter, suggested: ModelChoice): Promise<InitOptions> {
  const provider = await prompter.ask(
    `Which provider: ${HTTP_PROVIDERS.join(', ')}? [${suggested.provider}]`,
    (answer) => providerIn(answer || suggested.provider),
  );
  const usual = completeChoice({ provider }, {}).model;
  const model = await prompter.ask(
    `Which model?${usual ? ` [${usual}]` : ''}`,
    (answer) => answer || usual || refuse(`Type the name that ${provider} has for the model.`),
  );
  const baseUrl = provider === 'openai-compatible' ? await prompter.ask("What is the server's URL?", urlIn) : undefined;
  let fields: JsonObject | undefined;
  for (let question: string | undefined = FIELDS; ; question = undefined) {
    const more = await prompter.ask(question, (answer) => (answer ? withFields(fields, answer) : undefined));
    if (!more) return { provider, model, baseUrl, fields };
    fields = more;
  }
}

function providerIn(answer: string): string {
  const name = answer.toLowerCase();
  return HTTP_PROVIDERS.includes(name)
    ? name
    : refuse(`Type one of those providers.${didYouMean(name, [...HTTP_PROVIDERS])}`);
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
