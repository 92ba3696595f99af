import { fittedStage } from '../../../../activities/stages/model-stage.ts';
import { reportPage } from '../../../../client/evaluation/report/page.ts';
import { Scoring } from '../../../../client/evaluation/scoring/scoring.ts';
import { singleRevisionStagesOf } from '../../../../client/evaluation/single-revision-stages.ts';
import { loadPipeline } from '../../../../loader/load.ts';
import { DocumentCalls } from '../../../../shared/extraction/document-calls.ts';
import { stagesOf } from '../../../../shared/pipeline/stages.ts';
import { NO_DOCUMENT } from '../../../../shared/steps/document.ts';
import { documentIn } from '../../../support/extraction.ts';

const MOCK = { provider: 'mock', replies: [] };

/** Takes cases through an extract step with `answer` for the models and no servers, and scores them. */
async function score(step, cases, answer) {
  const steps = [{ name: 'step', type: 'extract', ...step }];
  const loaded = await loadPipeline({ name: 'test', models: { a: MOCK, b: MOCK }, steps });
  const scoring = new Scoring(loaded.pipeline, loaded.code, await singleRevisionStagesOf(undefined, 0, loaded), {
    accuracy: 0.95,
  });
  for (const { text, gold, ...facts } of cases) {
    const [document, attempts] = [{ ...NO_DOCUMENT, text, earlier: {}, status: 'completed', ...facts }, []];
    for (const stage of stagesOf(loaded.pipeline)) {
      const documentCalls = new DocumentCalls(await fittedStage(stage, loaded, undefined), document);
      for (let calls = documentCalls.openCalls(); calls.length > 0; calls = documentCalls.openCalls()) {
        for (const { questionCalls, revision, request } of calls) {
          const said = answer({ stage: stage.name, revision, text: documentIn(request), schema: request.schema });
          const outcome = questionCalls.outcomeOf(revision, { text: JSON.stringify(said), finish: 'complete' });
          questionCalls.note(revision, outcome);
          attempts.push({ stage: stage.name, question: questionCalls.scope.label, revision, ...outcome });
        }
      }
      document.earlier[stage.name] = { status: 'completed', ...documentCalls.settle() };
    }
    scoring.add({ gold, stepGold: {}, document, attempts, costs: [] });
  }
  return scoring.scores();
}

const alone = ({ models }) => models.map(({ model, cases, score }) => [model, cases, score.right, score.given]);
const PAIR = { x: 'integer', y: 'integer' };
const pairs = (...texts) => texts.map((text) => ({ text, gold: { x: 1, y: 2 } }));

test('each revision is scored alone, and one without a valid reply misses', async () => {
  const replies = [{ x: 1, y: 2 }, 'nonsense', { x: 1, y: 9 }];
  const scores = await score({ schema: PAIR }, pairs('1 2'), ({ revision }) => replies[revision]);
  expect(alone(scores)).toEqual([
    ['a', 1, 2, 2],
    ['b', 1, 0, 0],
    ['a #2', 1, 1, 2],
  ]);
});

test('an adaptive revision is compared with the consensus on the cases that it was asked about', async () => {
  const answer = ({ text, revision }) => ({ x: text === 'easy' ? 7 : 1, y: text === 'hard' && revision === 1 ? 9 : 2 });
  const { models } = await score({ schema: PAIR, adaptive: true }, pairs('easy', 'hard'), answer);
  expect(models.map(({ cases, score, lead }) => [cases, score.f1, lead.difference])).toEqual([
    [2, 0.75, 0],
    [2, 0.5, 0.25],
    [1, 1, 0],
  ]);
});

test('in a hierarchy a revision answers for its own errors on every level', async () => {
  const schema = { name: 'string', lines: [{ item: 'string' }] };
  const gold = { name: 'Acme', lines: [{ item: 'Ink' }, { item: 'Paper' }] };
  const scores = await score({ schema, hierarchical: true }, [{ text: 'Acme: Ink, Paper', gold }], (call) =>
    call.stage === 'step'
      ? { name: call.revision === 0 ? 'Other' : 'Acme' }
      : { lines: gold.lines.slice(call.revision === 1 ? 1 : 0) },
  );
  expect(scores.score.f1).toBe(1);
  expect(alone(scores)).toEqual([
    ['a', 1, 2, 3],
    ['b', 1, 2, 2],
    ['a #2', 1, 3, 3],
  ]);
});

test("a revision's chunks are joined like the vote's", async () => {
  const codes = Array.from({ length: 60 }, (_, at) => ({ code: `C${1000 + at * 37}` }));
  const text = codes.map(({ code }) => `${code} ${'and so on '.repeat(10)}`).join('\n');
  const seen = new Set();
  const scores = await score(
    { schema: { code: 'string' }, many: true, chunk: { tokens: 600 } },
    [{ text, gold: codes }],
    (call) => {
      seen.add(call.text);
      return codes.slice(call.revision === 1 ? 1 : 0).filter(({ code }) => call.text.includes(code));
    },
  );
  expect(seen.size).toBeGreaterThan(1);
  expect(alone(scores).map(([, , right, given]) => `${right}/${given}`)).toEqual(['60/60', '59/59', '60/60']);
});

test('a document that failed after its output step is a miss for the vote and for each model', async () => {
  const cases = [{ ...pairs('1 2')[0], status: 'failed', error: { message: 'No.' } }];
  const scores = await score({ schema: PAIR }, cases, () => ({ x: 1, y: 2 }));
  expect(scores).toMatchObject({
    failed: 1,
    skipped: 0,
    score: { right: 0, given: 0, wanted: 2 },
    results: [{ error: 'No.' }],
  });
  expect(scores.models.map(({ score }) => score.f1)).toEqual([0, 0, 0]);
});

describe('the report', () => {
  const MARKUP = `<script>"'&`;
  async function pipelineWithMarkup() {
    const cases = [{ id: MARKUP, text: 'text', gold: { note: `${MARKUP} gold`, [MARKUP]: 1 } }];
    const scores = await score({ schema: { note: 'string' } }, cases, () => ({ note: MARKUP }));
    const outline = [{ name: MARKUP, type: 'extract', branches: [] }];
    const cost = { full: null, paid: 0, calls: 0, cachedCalls: 3, seconds: 1, callSeconds: null };
    return { ...scores, name: MARKUP, job: MARKUP, notes: [MARKUP], outline, cost };
  }

  test('shows markup as text, and loads nothing', async () => {
    const page = reportPage({ cases: 1, accuracy: 0.95, comparisons: [], pipelines: [await pipelineWithMarkup()] });
    expect(page).toContain('&#60;script&#62;&#34;&#39;&#38; gold');
    expect(page).not.toMatch(/<script|src=|url\(|href="[^#]|NaN|undefined/);
  });

  test('names each of thousands of cases, and shares out the room for their differences', async () => {
    const pipeline = await pipelineWithMarkup();
    const [result] = pipeline.results;
    const differences = Array(100).fill(result.differences[0]);
    const results = Array.from({ length: 4000 }, (_, at) => ({ ...result, id: `case-${at}`, differences }));
    const page = reportPage({ cases: 4000, accuracy: 0.95, comparisons: [], pipelines: [{ ...pipeline, results }] });
    expect(new Set(page.match(/case-\d+/g)).size).toBe(4000);
    expect(page.match(/95 more are in the JSON/g)).toHaveLength(4000);
  });
});
