import { basename } from 'node:path';
import { parseData, parseJsonData } from '../../loader/data-file.ts';
import { loadModelsAndInput } from '../../loader/load.ts';
import { readOwnFile } from '../../loader/own-files.ts';
import { TercetError } from '../../shared/errors.ts';
import type { Json } from '../../shared/json/json.ts';
import { inputSource } from '../../shared/pipeline/input.ts';
import { ask } from './ask.ts';
import { chooseModel, type ModelOptions } from './choose-model.ts';
import { DESIGN_TASK, designRequest } from './prompts.ts';
import { readSamples } from './samples.ts';
import type { Design } from './schema/design.ts';
import { inferDesign } from './schema/infer.ts';
import { designOf, PROPOSAL, readProposal } from './schema/proposal.ts';

/** Has a model design the records. What it writes is only ever read as data. */
export async function generateDesign(
  description: string,
  inputs: string[],
  { output, ...options }: ModelOptions & { output?: string },
): Promise<Design> {
  if (!description.trim()) throw new TercetError('usage', 'Say what you want, such as "invoices with their lines".');
  const { pipeline, onNotice } = options;
  const around = pipeline === undefined ? undefined : await loadModelsAndInput(pipeline);
  const model = await chooseModel(options, around);
  const ownFiles = [pipeline ?? [], output ?? []].flat();
  const reading = { input: inputSource.parse({}), folder: '.', ...around, ownFiles, onNotice };
  const { texts, attachments } = await readSamples(inputs, reading, model.settings);
  const question = {
    system: DESIGN_TASK,
    user: designRequest(description, texts),
    schema: PROPOSAL,
    read: readProposal,
  };
  return designOf(await ask(model, { ...question, attachments }, onNotice));
}

/** From a JSON or YAML file with a record or a list of them, or a JSONL file with one a line. */
export async function designOfSample(file: string, onNotice: (message: string) => void): Promise<Design> {
  const text = await readOwnFile(file);
  const lines = /\.(jsonl|ndjson)$/i.test(file) ? text.split('\n') : undefined;
  const sample = lines?.flatMap((line, at) => (line.trim() ? [parseJsonData(line, `${file}:${at + 1}`)] : []));
  return inferDesign(basename(file).replace(/\..*/s, ''), [sample ?? parseData(text, file)].flat() as Json[], (path) =>
    onNotice(`The sample has no value for ${path}, so it is taken to hold text.`),
  );
}
