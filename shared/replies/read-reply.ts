import type { z } from 'zod';
import type { Json } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';
import type { Schema } from '../schema/model.ts';
import { MAX_PROBLEMS, problemText } from '../schema/problems.ts';
import { findJson } from './find-json.ts';
import type { Fit } from './fit.ts';
import { LONGEST_REPLY, TOO_LONG } from './length.ts';
import { parseStrictly } from './parse.ts';
import { refine } from './refine.ts';
import { fitRoot, isAttemptAtSchema, isValid } from './unwrap.ts';

export type Reading = { value: Json } | { fault: 'parse' | 'validation'; problems: string[] };

/**
 * The record in a model's reply, whichever dialect or mode it was asked in, or the problems to send back.
 * `zod` is the source of `schema`, if that was Zod: for `listOf(schema)`, pass `z.array(source)`.
 */
export function readReply(text: string, schema: Schema, zod?: z.ZodType): Reading {
  const answer = answerIn(text, schema);
  if (typeof answer === 'string') return { fault: 'parse', problems: [answer] };
  const { value, problems } = zod && isValid(answer) ? refine(zod, answer.value) : answer;
  if (problems.length === 0) return { value };
  return { fault: 'validation', problems: problems.slice(0, MAX_PROBLEMS).map(problemText) };
}

/** The one answer, or why there is none. */
function answerIn(text: string, schema: Schema): Fit | string {
  if (text.length > LONGEST_REPLY) return TOO_LONG;
  if (text.trim() === '') return 'The reply is empty.';
  const whole = parseStrictly(text.trim());
  const fits: Fit[] = [];
  for (const piece of 'value' in whole ? [whole] : findJson(text)) {
    if ('problem' in piece) return piece.problem;
    fits.push(fitRoot(schema, piece.value));
  }
  const meant = fits.filter(isAttemptAtSchema);
  if (meant.length > 1 && new Set(meant.map(({ value }) => stringifyJson(value))).size > 1) {
    return 'The reply holds several different answers. Give exactly one JSON value.';
  }
  return meant[0] ?? fits[0] ?? 'The reply holds no JSON.';
}
