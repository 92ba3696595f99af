import { fittedStage } from '../../activities/stages/model-stage.ts';
import { loadPipeline } from '../../loader/load.ts';
import { DocumentCalls } from '../../shared/extraction/document-calls.ts';
import { stagesOf } from '../../shared/pipeline/stages.ts';
import { NO_DOCUMENT } from '../../shared/steps/document.ts';

const CUT_OFF = Symbol('cut off');
export const cutOff = (text) => ({ [CUT_OFF]: text });

/** The text between the document's tags in a request. */
export const documentIn = ({ messages }) => /<document>\n([\s\S]*)\n<\/document>/.exec(messages[0].content)[1];

/** The earlier lines that a request about a chunk carries. */
export const contextIn = ({ messages }) => /<context>\n([\s\S]*)\n<\/context>/.exec(messages[0].content)?.[1] ?? '';

/** Takes a text, or a document with its parts, through the stages of an extract step, with `answer` for the model and no servers. */
export async function extract(step, text, answer, model = {}) {
  const models = { any: { provider: 'mock', replies: [], ...model } };
  const loaded = await loadPipeline({ name: 'test', models, steps: [{ name: 'step', type: 'extract', ...step }] });
  const [earlier, requests, warnings] = [{}, [], []];
  let outcome: ReturnType<DocumentCalls['settle']>;
  for (const stage of stagesOf(loaded.pipeline)) {
    const documentCalls = new DocumentCalls(await fittedStage(stage, loaded, stage.step.example?.value), {
      ...NO_DOCUMENT,
      ...(typeof text === 'string' ? { text } : text),
      earlier,
    });
    for (let calls = documentCalls.openCalls(); calls.length > 0; calls = documentCalls.openCalls()) {
      for (const { questionCalls, revision, request } of calls) {
        requests.push({ stage: stage.name, ...request });
        const said = answer(requests.at(-1));
        const reply = said[CUT_OFF]
          ? { text: said[CUT_OFF], finish: 'truncated' }
          : { text: JSON.stringify(said), finish: 'complete' };
        questionCalls.note(revision, questionCalls.outcomeOf(revision, reply));
      }
    }
    outcome = documentCalls.settle();
    if (outcome.error) return { ...outcome, requests };
    earlier[stage.name] = outcome;
    warnings.push(...(outcome.warnings ?? []));
  }
  return { data: outcome.value, ...outcome.details, warnings, requests };
}
