import { isSettled } from '../consensus/adaptive.ts';
import { voteWithOrigins } from '../consensus/vote.ts';
import type { StepCode } from '../pipeline/pipeline.ts';
import type { StageIn } from '../pipeline/stages.ts';
import { guidanceSections, paragraphs, section } from '../prompts/sections.ts';
import { userMessage } from '../prompts/user.ts';
import { combine } from './combine.ts';
import type { ModelStage } from './question.ts';
import { voteOptionsOf, wantedRevisions } from './revisions.ts';

/** An `llm` step without a schema: the reply is the value, and several are voted on whole. */
export function freeTextStage(stage: StageIn<'extracting'>, code: StepCode): ModelStage {
  const { step } = stage;
  const { schema, guidance, models, revisions, maxAttempts } = step;
  const system = paragraphs(...guidanceSections(guidance), section('Check before you reply', guidance.checklist));
  return {
    models,
    revisions,
    maxAttempts,
    chunking: undefined,
    questionsOf(document) {
      const options = { ...voteOptionsOf(step, code), schema, text: document.text };
      return {
        questionFor: (_chunk, shown = document.text) => ({
          system,
          user: userMessage(stage, document, shown),
          read: (reply) =>
            reply.trim() ? { value: reply.trim() } : { fault: 'parse', problems: ['The reply is empty.'] },
          wanted: wantedRevisions(step, revisions, (answers, asked) =>
            isSettled(answers, revisions, { ...options, asked }),
          ),
          vote: (answers, asked) => voteWithOrigins(answers, { ...options, asked }),
        }),
        conclude: (votes) => combine(schema, votes),
      };
    },
  };
}
