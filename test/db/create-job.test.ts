import { fittedStage } from '../../activities/stages/model-stage.ts';
import { createJob } from '../../db/create-job.ts';
import { Database } from '../../db/database.ts';
import { readDefinition } from '../../db/jobs.ts';
import { loadPipeline } from '../../loader/load.ts';
import { DocumentCalls } from '../../shared/extraction/document-calls.ts';
import { stagesOf } from '../../shared/pipeline/stages.ts';
import { NO_DOCUMENT } from '../../shared/steps/document.ts';
import { afterTest } from '../support/project.ts';
import { createDatabase } from '../support/servers.ts';
import { STATEMENT, statementText } from '../support/statement.ts';

test('a job from before chunks had a context keeps its chunks, when it is run again and when it is continued', async () => {
  const database = await Database.open(await createDatabase());
  afterTest(() => database.close());
  const loaded = await loadPipeline({
    name: 'bills',
    models: { any: { provider: 'mock', replies: [] } },
    steps: [{ name: 'read', type: 'extract', schema: STATEMENT, chunk: { tokens: 300 } }],
  });
  const create = (pipeline, more = {}) =>
    createJob(database, {
      pipeline,
      options: { cache: true, batch: false },
      initial: { queue: 'q' },
      canGoOn: async () => true,
      fill: async () => {},
      ...more,
    });
  async function questionsOf({ id }) {
    const { pipeline } = await readDefinition(database, id);
    const stage = await fittedStage(stagesOf(pipeline)[0], { ...loaded, pipeline }, undefined);
    const { questions } = new DocumentCalls(stage, { ...NO_DOCUMENT, text: statementText(100) });
    return questions.map((question) => [question.scope.label, question.digestFor('any')]);
  }

  const old = await create({ ...loaded.pipeline, layoutVersion: undefined });
  const asked = await questionsOf(old);

  expect(await create(loaded.pipeline)).toMatchObject({ id: old.id, attached: true });
  expect(await questionsOf(old)).toEqual(asked);
  expect(await questionsOf(await create(loaded.pipeline, { parent: old.id }))).toEqual(asked);
  expect(await questionsOf(await create(loaded.pipeline, { id: 'new' }))).not.toEqual(asked);
});
