import { answerAll } from '../../../activities/calls/answer.ts';
import { fittedStage } from '../../../activities/stages/model-stage.ts';
import { loadPipeline } from '../../../loader/load.ts';
import { DocumentCalls } from '../../../shared/extraction/document-calls.ts';
import { stagesOf } from '../../../shared/pipeline/stages.ts';
import { NO_DOCUMENT } from '../../../shared/steps/document.ts';

test('each chunk of a long document is voted on once, and the process does other work between any two', async () => {
  const steps = [{ name: 'step', type: 'extract', schema: { title: 'string' }, chunk: { tokens: 500 } }];
  const loaded = await loadPipeline({ name: 'test', models: { any: { provider: 'mock', replies: [] } }, steps });
  const [stage] = stagesOf(loaded.pipeline);
  const text = 'A line of a long report.\n\n'.repeat(400);
  const documentCalls = new DocumentCalls(await fittedStage(stage, loaded), { ...NO_DOCUMENT, text });
  for (const { questionCalls, revision } of documentCalls.openCalls())
    questionCalls.note(revision, { outcome: 'valid', reply: '{"title":"Report"}', fault: null });
  const events = [];
  for (const questionCalls of documentCalls.questions) {
    const settle = questionCalls.settle.bind(questionCalls);
    questionCalls.settle = () => {
      events.push('vote');
      setImmediate(() => events.push('other work'));
      return settle();
    };
  }

  await answerAll({}, { documentCalls }, { all: (work) => Promise.all(work) });

  expect(documentCalls.settle().value).toEqual({ title: 'Report' });
  expect(documentCalls.questions.length).toBeGreaterThan(3);
  expect(events).toEqual(documentCalls.questions.flatMap(() => ['vote', 'other work']));
});
