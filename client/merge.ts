import { checkedProfile, loadProfile } from '../loader/load-profile.ts';
import { loadExport, loadSchema, namesModule } from '../loader/references.ts';
import { RESOLVER_NAMES, type Resolver } from '../shared/consensus/types.ts';
import { type Answer, type Consensus, type VoteOptions, vote } from '../shared/consensus/vote.ts';
import { TercetError } from '../shared/errors.ts';
import type { Chances } from '../shared/jobs/results.ts';
import { ExactNumber, isObject, type Json, pointerTo } from '../shared/json/json.ts';
import { underProfile } from '../shared/learning/calibrate.ts';
import { type LabelledCase, voteOn } from '../shared/learning/cases.ts';
import { schemaMisfitOf } from '../shared/learning/misfit.ts';
import type { Profile } from '../shared/learning/profile.ts';
import { toSchema } from '../shared/schema/to-schema.ts';
import { MAX_DEPTH, problemsOf } from '../shared/schema/validate.ts';
import { didYouMean } from '../shared/suggest.ts';

export { type ObjectLine, readObjectLines } from '../documents/object-lines.ts';

interface MergeAnswer {
  model?: string | null;
  /** JSON data. `null` stands for a revision that failed: it does not vote, and lowers confidence. */
  value: unknown;
}

interface MergeOptions extends Pick<VoteOptions, 'threshold' | 'resolver' | 'weighted'> {
  /** An inline schema, a JSON Schema or a Zod schema, which the record then fits. */
  schema?: unknown;
  /** The document, in which each value is looked for. */
  text?: string | null;
  /** What `learn` has given, or the content of its file. */
  profile?: unknown;
}

/** The options as a command line gives them. `schema` and `resolver` may name files. */
export interface MergeFlags {
  schema?: string;
  threshold?: string;
  resolver?: string;
  weighted?: boolean;
  profile?: string;
}

export type Merged = Consensus & Partial<Chances> & { warnings?: string[] };
export type Merger = (answers: unknown, text: unknown) => Merged;

const OPTION_NAMES = ['schema', 'text', 'threshold', 'resolver', 'weighted', 'profile'];
/** Every answer is compared with every other. */
const MAX_ANSWERS = 200;

/** Votes on several answers to one question, field by field. It needs no server and calls no model. */
export function merge(answers: readonly MergeAnswer[], options: MergeOptions = {}): Merged {
  if (!isObject(options)) throw usage('The options of merge must be an object, such as { threshold: 0.5 }.');
  const unknown = Object.keys(options).find((name) => !OPTION_NAMES.includes(name));
  if (unknown) {
    const hint = didYouMean(unknown, OPTION_NAMES) || ` It takes ${OPTION_NAMES.join(', ')}.`;
    throw usage(`merge has no option "${unknown}".${hint}`);
  }
  const schema = options.schema === undefined ? undefined : toSchema(options.schema);
  const profile = options.profile === undefined ? undefined : checkedProfile(options.profile, '"profile"');
  return mergerWith({ ...checkedRules(options), schema }, profile)(answers, options.text);
}

/** Checks and loads the flags once, for merging many documents whose answers and text are yet to be checked. */
export async function mergerFor(flags: MergeFlags, folder: string): Promise<Merger> {
  const profile = flags.profile === undefined ? undefined : await loadProfile(flags.profile, folder);
  return mergerWith(await voteOptionsIn(flags, folder), profile);
}

export async function voteOptionsIn(flags: MergeFlags, folder: string): Promise<VoteOptions> {
  const { schema, threshold, resolver, weighted } = flags;
  const isNumber = threshold?.trim() && Number.isFinite(Number(threshold));
  const rules = checkedRules({
    threshold: isNumber ? Number(threshold) : threshold,
    resolver: resolver !== undefined && namesModule(resolver) ? await loadResolver(resolver, folder) : resolver,
    weighted,
  });
  return { ...rules, schema: schema === undefined ? undefined : await loadSchema(schema, folder) };
}

async function loadResolver(reference: string, folder: string): Promise<unknown> {
  const exported = await loadExport(reference, folder);
  if (typeof exported === 'function') return exported;
  throw usage(`${reference} is not a function. Export (path, values, weights) => value.`);
}

function mergerWith(options: VoteOptions, profile: Profile | undefined): Merger {
  const misfit = profile && options.schema && schemaMisfitOf(profile, options.schema);
  if (misfit) throw usage(`The profile does not fit: ${misfit}. Make it anew with \`tercet learn\`.`);
  return (given, givenText) => {
    const [text, answers] = [checkedText(givenText), checkedAnswers(given)];
    const voters = answers.filter(({ value }) => value !== null);
    if (voters.length === 0)
      throw usage('There is nothing to vote on. Give at least one answer whose value is not null.');
    const merged = profile
      ? mergedUnder(profile, { answers, text }, options)
      : vote(voters, { ...options, text, asked: answers.length });
    const problems = options.schema ? problemsOf(options.schema, merged.data) : [];
    if (problems.length === 0) return merged;
    throw usage(
      `The answers give no record that fits the schema: ${problems.join('; ')}. Mend them, or loosen the schema.`,
    );
  };
}

function mergedUnder(profile: Profile, given: Pick<LabelledCase, 'answers' | 'text'>, options: VoteOptions): Merged {
  const voted = voteOn(given, options, profile);
  const { fields, ...figures } = underProfile(voted, voted.confidence, profile);
  const known = Object.keys(profile.models);
  const strangers = new Set(
    given.answers.flatMap(({ model }) =>
      known.length === 0 || known.includes(model ?? '') ? [] : (model ?? 'unnamed models'),
    ),
  );
  const warnings = [
    `The profile was learnt without ${[...strangers].join(', ')}, so its chances may not hold. Make it anew with \`tercet learn\`.`,
  ];
  return { data: voted.data, ...figures, fields, disputes: voted.disputes, ...(strangers.size > 0 && { warnings }) };
}

export function checkedText(text: unknown): string | undefined {
  if (text === undefined || text === null || typeof text === 'string') return text ?? undefined;
  throw usage('"text" must be the document as a string, or be left out.');
}

export function checkedRules(given: { threshold?: unknown; resolver?: unknown; weighted?: unknown }): VoteOptions {
  const { threshold, resolver, weighted } = given;
  if (threshold !== undefined && !(typeof threshold === 'number' && threshold >= 0 && threshold <= 1)) {
    throw usage(`The threshold must be a number from 0 to 1, such as 0.5, not "${threshold}".`);
  }
  if (weighted !== undefined && typeof weighted !== 'boolean') throw usage('"weighted" must be true or false.');
  return { threshold, weighted, resolver: resolver === undefined ? undefined : checkedResolver(resolver) };
}

function checkedResolver(resolver: unknown): Resolver {
  if (typeof resolver === 'function') {
    return (path, values, weights) => {
      const value: unknown = resolver(path, values, weights);
      return value === undefined ? undefined : checkedJson(value, `What the resolver returned for "${path}"`);
    };
  }
  const name = RESOLVER_NAMES.find((known) => known === resolver);
  if (name) return name;
  const hint = didYouMean(String(resolver), [...RESOLVER_NAMES]);
  throw usage(
    `There is no resolver "${resolver}".${hint} Use ${RESOLVER_NAMES.join(', ')}, or a function of your own.`,
  );
}

export function checkedAnswers(answers: unknown): Answer[] {
  if (!Array.isArray(answers)) throw usage('"answers" must be a list, such as [{ "value": { "total": 12.5 } }].');
  if (answers.length > MAX_ANSWERS) throw usage(`At most ${MAX_ANSWERS} answers can be merged, not ${answers.length}.`);
  return Array.from(answers, (answer: unknown, index) => {
    if (!isObject(answer) || answer.value === undefined) {
      throw usage(`Answer ${index + 1} has no "value". Write it as { "value": ... }, with null if it failed.`);
    }
    const model = answer.model ?? undefined;
    if (model !== undefined && typeof model !== 'string')
      throw usage(`The model of answer ${index + 1} must be a string.`);
    return { model, value: checkedJson(answer.value, `Answer ${index + 1}`) };
  });
}

/** A Date or a Map would otherwise vote as an empty object, and be lost without a word. */
export function checkedJson(root: unknown, subject: string): Json {
  const path: string[] = [];
  const check = (value: unknown): void => {
    if (path.length > MAX_DEPTH) throw usage(`${subject} is nested more than ${MAX_DEPTH} levels deep.`);
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return;
    if (Number.isFinite(value) || value instanceof ExactNumber) return;
    const type = Object.prototype.toString.call(value).slice('[object '.length, -1);
    if (type !== 'Object' && type !== 'Array') {
      const [what, where] = [type === 'Number' ? value : type, path.reduce(pointerTo, '')];
      throw usage(`${subject} is not JSON: found ${what} at "${where}". Use a string, a number or null there.`);
    }
    for (const [key, child] of Object.entries(value as object)) {
      path.push(key);
      if (child !== undefined || type === 'Array') check(child);
      path.pop();
    }
  };
  check(root);
  return root as Json;
}

function usage(message: string): TercetError {
  return new TercetError('usage', message);
}
