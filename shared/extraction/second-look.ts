import { type ConfidenceFeatures, confidenceOf, FEATURE_NAMES, rounded } from '../consensus/confidence.ts';
import type { Dispute, FieldReport, Span } from '../consensus/types.ts';
import type { Evidence } from '../evidence/evidence.ts';
import { passagesAround, placesOf } from '../evidence/passages.ts';
import type { StageSuccess } from '../jobs/results.ts';
import { isObject, type Json, own, pointerTo } from '../json/json.ts';
import { parentOf, patched, patchOf, valueAt } from '../json/pointers.ts';
import { stringifyJson } from '../json/text.ts';
import { fieldOf, shapeAt } from '../learning/fields.ts';
import { compareText, sumOf, TIE } from '../lists.ts';
import type { AskingStep } from '../pipeline/steps.ts';
import { type Doubt, secondLookMessage, secondLookSystem } from '../prompts/second-look.ts';
import { readReply } from '../replies/read-reply.ts';
import { toSchema } from '../schema/to-schema.ts';
import { checkedChoices, plainVote, type Question } from './question.ts';

type Reply = { choices: { field: number; candidate: number | null }[] };
type Open = Omit<Doubt, 'candidates'> & Dispute & { of: number; near?: number };

const SCHEMA = toSchema({ choices: [{ field: 'integer', candidate: 'integer?' }] });
const MOST_FIELDS = 20;
const MOST_BESIDE = 6;
const NO_FEATURES = Object.fromEntries(FEATURE_NAMES.map((name) => [name, 0])) as ConfidenceFeatures;

const isScalar = (value: Json | undefined): boolean => !Array.isArray(value) && !isObject(value);

/** One more vote on the single values that a vote has left open. */
export class SecondLook {
  private readonly open: Open[];

  /** @param disputes those of the result that no earlier level has had looked at. */
  constructor(
    private readonly step: AskingStep,
    private readonly evidence: Evidence,
    private readonly result: StageSuccess,
    disputes: Dispute[],
  ) {
    this.open = disputes.flatMap((dispute) => this.openIn(dispute) ?? []).slice(0, MOST_FIELDS);
  }

  /** Undefined when no answer could settle anything, or the document says nothing about it. */
  get question(): Question | undefined {
    const places = this.open.flatMap(({ candidates, near }) =>
      placesOf(
        this.evidence,
        candidates.map(({ value }) => value),
        near,
      ),
    );
    if (places.length === 0) return undefined;
    const counts = this.open.map(({ candidates }) => candidates.length);
    return {
      system: secondLookSystem(this.step.guidance),
      schema: SCHEMA,
      user: secondLookMessage(passagesAround(this.evidence.text, places), this.open),
      read: (reply) => checkedChoices(readReply(reply, SCHEMA), counts, ['field', 'candidate']),
      wanted: () => 1,
      vote: ([answer]) => plainVote(answer?.value ?? null),
    };
  }

  /** The result, with the vote that a reply to the question casts. */
  resultAfter(reply: Json): StageSuccess {
    const { value, details } = this.result;
    const settled = this.open.flatMap((open, at) => {
      const choice = (reply as Reply).choices.find(({ field }) => field === at + 1)?.candidate;
      const chosen = open.candidates[(choice ?? 0) - 1];
      return chosen && this.wouldWin(chosen, open) ? { open, chosen } : [];
    });
    if (settled.length === 0) return this.result;
    const given = settled.filter(
      ({ open, chosen }) => chosen.value !== null || valueAt(value, open.path) !== undefined,
    );
    const fields = {
      ...details.fields,
      ...Object.fromEntries(given.map(({ open, chosen }) => [open.path, this.reportOn(chosen, open)])),
    };
    const gain = sumOf(
      given,
      ({ open: { path } }) => (fields[path]?.confidence ?? 0) - (details.fields?.[path]?.confidence ?? 0),
    );
    return {
      ...this.result,
      value: patched(value, patchOf(given.map(({ open, chosen }) => [open.path, chosen.value]))),
      details: {
        ...details,
        fields,
        confidence: rounded(Math.min(1, (details.confidence ?? 0) + gain / (Object.keys(fields).length || 1))),
        disputes: details.disputes?.filter(({ path }) => !settled.some(({ open }) => open.path === path)),
      },
    };
  }

  private openIn({ path, candidates }: Dispute): Open | undefined {
    const {
      value,
      details: { fields = {} },
    } = this.result;
    const [holder, shape] = [valueAt(value, parentOf(path)), shapeAt(this.step.schema, fieldOf(path))];
    const isSingle = isScalar(valueAt(value, path)) && candidates.every((candidate) => isScalar(candidate.value));
    if (!isSingle || !isObject(holder) || !shape || 'link' in shape) return undefined;
    const settled = Object.entries(holder).filter(
      ([key, one]) => one !== null && isScalar(one) && pointerTo(parentOf(path), key) !== path,
    );
    const open: Open = {
      path,
      description: shape.description,
      beside: fieldOf(path) === path ? undefined : Object.fromEntries(settled.slice(0, MOST_BESIDE)),
      // Not by their votes, which would lead the model.
      candidates: candidates.toSorted((one, other) =>
        compareText(stringifyJson(one.value), stringifyJson(other.value)),
      ),
      of: sumOf(candidates, ({ votes }) => votes),
      near: settled
        .map(([key]) => own(fields, pointerTo(parentOf(path), key))?.evidence?.start)
        .find((start) => start !== undefined),
    };
    return candidates.some((candidate) => this.wouldWin(candidate, open)) ? open : undefined;
  }

  /** It breaks a tie, so the threshold itself is enough. It takes no value away that the record needs or a resolver has chosen. */
  private wouldWin({ value, votes }: Dispute['candidates'][number], { path, candidates, of }: Open): boolean {
    const isAhead = candidates.every((rival) => rival.votes <= votes);
    const takesAway = value === null && (valueAt(this.result.value, path) ?? null) !== null;
    return isAhead && !takesAway && (votes + 1) / (of + 1) >= this.step.consensus.threshold - TIE;
  }

  private reportOn(chosen: Dispute['candidates'][number], open: Open): FieldReport {
    const [votes, of] = [
      chosen.votes + 1,
      Math.max(open.of, Object.values(this.result.details.fields ?? {})[0]?.of ?? 0) + 1,
    ];
    const rivals = open.candidates.filter((rival) => rival !== chosen && rival.value !== null);
    const against = sumOf(rivals, (rival) => rival.votes);
    const [place]: (Span | undefined)[] = placesOf(this.evidence, [chosen.value], open.near);
    const confidence = confidenceOf({
      ...NO_FEATURES,
      base: 1,
      against: against / of,
      silent: (of - votes - against) / of,
      few: 1 / votes,
      column: 1 - votes / of,
      length: typeof chosen.value === 'string' ? Math.log1p(chosen.value.length) : 0,
      unfound: Number(chosen.value !== null && !place),
      rivalQuoted: Number(rivals.some(({ value }) => this.evidence.quotes(value))),
    });
    return {
      confidence: rounded(confidence),
      votes,
      of,
      evidence: place ? { start: place.start, end: place.end } : null,
    };
  }
}
