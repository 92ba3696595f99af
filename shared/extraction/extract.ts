import { firstRound, isSettled } from '../consensus/adaptive.ts';
import type { VoteOptions } from '../consensus/types.ts';
import { voteWithOrigins } from '../consensus/vote.ts';
import type { StepCode } from '../pipeline/pipeline.ts';
import type { ExtractStage } from '../pipeline/stages.ts';
import { extractionSystem } from '../prompts/extraction.ts';
import { fenced } from '../prompts/sections.ts';
import { readReply } from '../replies/read-reply.ts';
import type { ModelStage } from './question.ts';

export function extraction({ step }: ExtractStage, code: StepCode): ModelStage {
  const { schema, models, revisions, maxAttempts, adaptive, consensus } = step;
  const resolver = consensus.resolver === 'custom' ? code.resolver : consensus.resolver;
  const options: VoteOptions = { ...consensus, resolver, schema };
  return {
    buildsOn: [],
    system: extractionSystem(step.guidance),
    schema,
    models,
    revisions,
    maxAttempts,
    questionFor: ({ text }) => ({
      user: fenced(text),
      read: (reply) => readReply(reply, schema, code.zod),
      wanted(answers, asked) {
        if (!adaptive) return revisions;
        if (asked === 0) return firstRound(revisions, consensus.threshold);
        return isSettled(answers, revisions, { ...options, asked }) ? asked : revisions;
      },
      settle(answers, asked) {
        const { data, confidence, fields, disputes, similarity } = voteWithOrigins(answers, {
          ...options,
          text,
          asked,
        });
        return { value: data, details: { confidence, fields, disputes, similarity: similarity ?? undefined } };
      },
    }),
  };
}
