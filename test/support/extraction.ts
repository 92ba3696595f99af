import { fittedStage } from '../../activities/stages/fit.ts';
import { Dossier } from '../../shared/extraction/dossier.ts';
import { stagesOf } from '../../shared/pipeline/stages.ts';
import { NO_DOCUMENT } from '../../shared/steps/document.ts';
import { loadPipeline } from '../../workers/pipeline/load.ts';

const CUT_OFF = Symbol('cut off');
export const cutOff = (text) => ({ [CUT_OFF]: text });

/** The text between the document's tags in a request. */
export const documentIn = ({ messages }) => /<document>\n([\s\S]*)\n<\/document>/.exec(messages[0].content)[1];

/** Takes a text through the stages of an extract step, with `answer` for the model and no servers. */
export async function extract(step, text, answer, model = {}) {
  const models = { any: { provider: 'mock', replies: [], ...model } };
  const loaded = await loadPipeline({ name: 'test', models, steps: [{ name: 'step', type: 'extract', ...step }] });
  const [earlier, requests, warnings] = [{}, [], []];
  let outcome: ReturnType<Dossier['settle']>;
  for (const stage of stagesOf(loaded.pipeline)) {
    const dossier = new Dossier(await fittedStage(stage, loaded, stage.step.example?.value), {
      ...NO_DOCUMENT,
      text,
      earlier,
    });
    for (let calls = dossier.openCalls(); calls.length > 0; calls = dossier.openCalls()) {
      for (const { inquiry, revision, request } of calls) {
        requests.push({ stage: stage.name, ...request });
        const said = answer(requests.at(-1));
        const reply = said[CUT_OFF]
          ? { text: said[CUT_OFF], finish: 'truncated' }
          : { text: JSON.stringify(said), finish: 'complete' };
        inquiry.note(revision, inquiry.judge(revision, reply));
      }
    }
    outcome = dossier.settle();
    if (outcome.error) return { ...outcome, requests };
    earlier[stage.name] = outcome;
    warnings.push(...(outcome.warnings ?? []));
  }
  return { data: outcome.value, ...outcome.details, warnings, requests };
}
