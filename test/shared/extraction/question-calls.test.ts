import { fittedStage } from '../../../activities/stages/model-stage.ts';
import { loadPipeline } from '../../../loader/load.ts';
import { DocumentCalls } from '../../../shared/extraction/document-calls.ts';
import { stagesOf } from '../../../shared/pipeline/stages.ts';
import { NO_DOCUMENT } from '../../../shared/steps/document.ts';

test('a reply that came late counts, also if the attempt after it was lost', async () => {
  const steps = [{ name: 'bill', type: 'extract', revisions: 1, schema: { total: 'number' } }];
  const loaded = await loadPipeline({ name: 'test', models: { any: { provider: 'mock', replies: [] } }, steps });
  const stage = await fittedStage(stagesOf(loaded.pipeline)[0], loaded);
  const calls = new DocumentCalls(stage, { ...NO_DOCUMENT, text: 'Total 12' });
  const [{ questionCalls }] = calls.openCalls();

  questionCalls.note(0, { outcome: 'valid', reply: '{"total":12}', fault: null });
  questionCalls.note(0, { outcome: 'lost', reply: null, fault: { kind: 'timeout', message: 'Silent.' } });

  expect([calls.openCalls(), calls.settle().value]).toEqual([[], { total: 12 }]);
});
