import assert from 'node:assert';
import { parse } from 'yaml';
import { fittedStage } from '../../../activities/stages/model-stage.ts';
import { loadPipeline } from '../../../loader/load.ts';
import { DocumentCalls } from '../../../shared/extraction/document-calls.ts';
import { parseJson, stringifyJson } from '../../../shared/json/text.ts';
import { choosingStage } from '../../../shared/matching/choosing-stage.ts';
import { shortlistStageOf, stagesOf } from '../../../shared/pipeline/stages.ts';
import { readReply } from '../../../shared/replies/read-reply.ts';
import { problemsOf } from '../../../shared/schema/validate.ts';
import { wireSchema } from '../../../shared/schema/wire.ts';
import { NO_DOCUMENT } from '../../../shared/steps/document.ts';
import { fitting } from '../../support/fitting.ts';
import { ROOT } from '../../support/programs.ts';
import { mutatedJson, written } from '../mutate/json.ts';
import { mutateText } from '../mutate/text.ts';
import { filesUnder } from '../project-files.ts';
import type { Random } from '../random.ts';
import { FITS_JSON_SCHEMA, INLINE_SCHEMA, JSON_SCHEMA } from '../schemas.ts';
import { checkWording, type Surroundings, type Target } from '../target.ts';
import { open as openResponses } from './responses.ts';

interface Case {
  scene: string;
  text: string;
  /** By stage: the replies, which its calls take in rotation. */
  replies: string[][];
}

const PIECES = [
  '```json\n',
  '\n```',
  '<think>',
  '</think>',
  'Here it is: ',
  '“',
  '”',
  'None',
  'True',
  '...',
  ',}',
  '{"',
  '\\"',
  ' EUR',
  'e5',
];
const MOST_CALLS = 2000;
const ROWS = [1, 2].map((id) => ({ key: { id }, values: { name: `Acme ${id}` } }));
const DOUBTS = ['a', 'b'].map((spelling) => ({ spelling, path: 'vendor', value: spelling, rows: ROWS }));

async function stagesFor(step) {
  const models = { any: { provider: 'mock', replies: [] } };
  const loaded = await loadPipeline({ name: 'fuzz', models, steps: [{ name: 'step', type: 'extract', ...step }] });
  const stages = stagesOf(loaded.pipeline).filter(({ phase }) => /counting|extracting|splitting/.test(phase));
  return Promise.all(stages.map(async (stage) => [stage.name, await fittedStage(stage, loaded, undefined)]));
}

function checkReading(reply: string, schema): void {
  const reading = readReply(reply, schema);
  if (!('value' in reading)) {
    checkWording(reading.problems.join(' '));
    return;
  }
  assert(problemsOf(schema, reading.value).length === 0, 'What was read does not fit its schema');
  const text = stringifyJson(reading.value);
  assert(stringifyJson(parseJson(text)) === text, 'JSON does not come back as it was written');
}

/** Takes a text through the stages of a scene, and tells whether that gave a value. */
function play(stages, text: string, answer: (stage: number, request) => string): boolean {
  const earlier = { [shortlistStageOf('link')]: { value: DOUBTS } };
  for (const [index, [name, stage]] of stages.entries()) {
    const calls = new DocumentCalls(stage, { ...NO_DOCUMENT, text, earlier });
    let count = 0;
    for (let open = calls.openCalls(); open.length > 0; open = calls.openCalls()) {
      for (const { questionCalls, revision, request } of open) {
        assert(count++ < MOST_CALLS + 5 * text.length, 'The calls do not end');
        const reply = { text: answer(index, request), finish: 'complete' };
        questionCalls.note(revision, questionCalls.outcomeOf(revision, reply));
      }
    }
    const outcome = calls.settle();
    if (outcome.error) {
      checkWording(outcome.error.message);
      return false;
    }
    const { confidence } = outcome.details ?? {};
    assert((confidence ?? 0) >= 0 && (confidence ?? 0) <= 1, 'The confidence is no share');
    stringifyJson(outcome);
    earlier[name] = outcome;
  }
  return true;
}

export async function open(surroundings: Surroundings): Promise<Target> {
  const textsIn = (folder) => filesUnder(`examples/${folder}`, /txt$/).map(({ bytes }) => `${bytes}`);
  const [invoices, reports] = [textsIn('invoices'), textsIn('companies')];
  const scripted = parse(`${filesUnder('examples/invoices', /scripted/)[0].bytes}`);
  const company = `${ROOT}examples/companies/entities.ts#Company`;
  const link = { name: 'link', models: ['any'], revisions: 3, maxAttempts: 2, fields: [] };
  const scenes = {
    invoice: await stagesFor({ schema: INLINE_SCHEMA }),
    chunked: await stagesFor({ schema: INLINE_SCHEMA, chunk: { tokens: 100 } }),
    levels: await stagesFor({ schema: INLINE_SCHEMA, count: true, hierarchical: true, revisions: 4 }),
    many: await stagesFor({ schema: INLINE_SCHEMA.lines[0], many: true, secondLook: true }),
    rules: await stagesFor({ schema: JSON_SCHEMA }),
    company: await stagesFor({ schema: company, count: true, hierarchical: true }),
    split: await stagesFor({ type: 'split' }),
    match: [['link', choosingStage(link)]],
  };

  /** A good reply for each stage, and the schema that it was asked with. */
  function seedOf(scene: string, text: string) {
    const entry = scripted.find(({ match, replies }) => text.includes(match) && replies[0].lines)?.replies[0];
    const known = {
      invoice: entry,
      chunked: entry,
      many: entry?.lines,
      rules: FITS_JSON_SCHEMA,
      split: { parts: [{ firstPage: 1 }, { firstPage: 2 }] },
      match: {
        choices: [
          { item: 1, row: 2 },
          { item: 2, row: null },
        ],
      },
    }[scene];
    const asked = [];
    play(scenes[scene], text, (stage, { schema }) => {
      asked[stage] ??= { schema, value: known ?? fitting(wireSchema(schema, 'plain')).json };
      return written(asked[stage].value);
    });
    return { scene, text, asked };
  }

  const seeds = Object.keys(scenes).map((scene) =>
    (({ company: reports, split: [invoices.slice(0, 3).join('\f')] })[scene] ?? invoices).map((text) =>
      seedOf(scene, text),
    ),
  );
  const responses = await openResponses(surroundings);

  function replyFrom(random: Random, value): string {
    if (random.oneIn(4)) return written(value);
    const text = mutatedJson(random, value);
    return random.oneIn(3) ? random.repeatedly(text, (old) => mutateText(random, old, PIECES)) : text;
  }

  return {
    make(random) {
      if (random.oneIn(3)) return responses.make(random);
      const { scene, text, asked } = random.pick(random.pick(seeds));
      const replies = Array.from(asked, (one) =>
        Array.from({ length: 1 + random.below(3) }, () => replyFrom(random, one?.value)),
      );
      return { scene, text: random.oneIn(5) ? mutateText(random, text).slice(0, 20_000) : text, replies };
    },

    async run(input: Case) {
      if ('answers' in input) return responses.run(input);
      const checked = new Set();
      let turn = 0;
      const hasValue = play(scenes[input.scene], input.text, (stage, { schema }) => {
        const some = input.replies[stage] ?? ['{}'];
        const reply = some[turn++ % some.length];
        if (!checked.has(reply)) checkReading(reply, schema);
        checked.add(reply);
        return reply;
      });
      return hasValue ? 'accepted' : 'refused';
    },
  };
}
