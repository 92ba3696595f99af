import { rounded } from '../consensus/confidence.ts';
import { digestOf } from '../digest.ts';
import type { HoldReason } from '../jobs/results.ts';
import { type Json, type JsonObject, own } from '../json/json.ts';
import { leafPointers, valueAt } from '../json/pointers.ts';
import type { MatchStep } from '../pipeline/steps.ts';
import { chanceOfNone, type KnownRows, type LookedUp, textOfKey } from './known-rows.ts';
import { hasText, type Mention } from './mentions.ts';
import { describe, refusalOf, whyOpen } from './messages.ts';
import { textOf } from './row-index.ts';
import { type Alias, isOpen, type Match, type MatchedField, type Matches, type RowPick } from './types.ts';

/** What a model's answers came to for a spelling. */
export interface ModelChoice {
  key: JsonObject | null;
  votes: number;
  asked: number;
}

/** All that can decide a mention, in the order in which it does. */
export interface Knowledge {
  /** By JSON Pointer. */
  picks?: Record<string, RowPick>;
  /** How the record's mentions were settled before it was corrected, by `identityOf`. */
  earlier?: Map<string, Match>;
  /** By `identityOf`. */
  aliases: Map<string, Alias>;
  rowsOf(field: MatchedField): KnownRows;
  /** By `spellingWithin`. */
  choices?: Record<string, ModelChoice>;
  /** An unsure parent stands for its likeliest row, so that a model can be asked about both at once. */
  isProvisional?: boolean;
}

/** Below this, the likeliest row is not worth a question. */
const CONCEIVABLE = 0.05;
const NO_ROWS: LookedUp = { candidates: [], contradicted: new Set() };

/** A mention's spelling, and then what it is within. An alias holds for just that. */
export function identityOf({ spelling, parent }: Mention, matches: Matches): string {
  const key = parent && own(matches, parent.pointer)?.key;
  return spelling + (parent ? digestOf(key ? textOfKey(key) : parent.spelling) : '');
}

/** What a model's choice holds for: the same spelling has other candidates within another row. */
export function spellingWithin({ spelling, parent }: Mention): string {
  return spelling + (parent ? spellingWithin(parent) : '');
}

/** Decides the mentions of one record. */
export class Resolution {
  readonly matches: Matches = {};
  readonly warnings: string[] = [];
  /** Why mentions cannot be settled. `isFinal` where that is to fail the document. */
  readonly obstacles: (Required<HoldReason> & { isFinal: boolean })[] = [];
  /** What was found for each mention that likeness could not decide. */
  readonly undecided = new Map<Mention, LookedUp>();

  constructor(
    private readonly step: Pick<MatchStep, 'threshold'>,
    readonly mentions: Mention[],
    private readonly knowledge: Knowledge,
  ) {
    for (const mention of mentions) {
      const match = this.decide(mention);
      if (match) this.matches[mention.pointer] = match;
    }
  }

  /** The row that a mention's candidates must belong to. Null if it can have none, and undefined if any will do. */
  parentKeyOf({ field, parent }: Mention): JsonObject | null | undefined {
    if (!field.within) return undefined;
    const match = parent && own(this.matches, parent.pointer);
    const guess = this.knowledge.isProvisional && match?.status === 'unsure' ? match.candidates[0]?.key : undefined;
    return match?.key ?? guess ?? null;
  }

  private decide(mention: Mention): Match | undefined {
    const { picks = {}, earlier, aliases } = this.knowledge;
    const [parent, holder] = [mention.parent, mention.holder].map((one) => one && own(this.matches, one.pointer));
    // What nests in a row is stored only with a new one.
    if (mention.holder && !(holder && (holder.status === 'new' || isOpen(holder)))) return undefined;
    const parentKey = this.parentKeyOf(mention);
    if ((holder && isOpen(holder)) || (parent && isOpen(parent) && !parentKey)) return without('pending', NO_ROWS);

    const rows = this.knowledge.rowsOf(mention.field);
    const found = parentKey === null ? NO_ROWS : rows.lookUp(mention, parentKey);
    const pick = own(picks, mention.pointer);
    if (pick !== undefined) return this.picked(mention, pick, found);

    const identity = identityOf(mention, this.matches);
    const before = earlier?.get(identity);
    if (before && !isOpen(before)) return before;
    if (!mention.field.isRequired && isBlank(mention.value)) return without('empty', found);
    const [best] = found.candidates;
    const sure = best && !found.conflict && best.confidence >= this.step.threshold ? best : undefined;
    const alias = hasText(mention) ? aliases.get(identity) : undefined;
    const isOutdated = sure && alias?.passedOver !== textOfKey(sure.key) && (!alias?.pick || alias.pick === 'create');
    const remembered = alias && !isOutdated && this.answered(mention, alias.pick, found, 'alias');
    if (remembered) return remembered;
    if (sure) return { key: sure.key, confidence: sure.confidence, candidates: found.candidates, status: 'linked' };
    this.undecided.set(mention, found);
    return this.chosen(mention, found) ?? this.byPolicy(mention, found);
  }

  private picked(mention: Mention, pick: RowPick, found: LookedUp): Match {
    const match = this.answered(mention, pick, found, 'reviewer');
    if (match) return match;
    const message = refusalOf(mention, pick, this.knowledge.rowsOf(mention.field));
    this.obstacles.push({ path: mention.pointer, message, isFinal: false });
    return without('missing', found);
  }

  /** Undefined for an answer that cannot be followed, such as a row that is gone. */
  private answered(mention: Mention, pick: RowPick, found: LookedUp, decidedBy: Match['decidedBy']): Match | undefined {
    const { field } = mention;
    const [rows, parentKey] = [this.knowledge.rowsOf(field), this.parentKeyOf(mention)];
    const certain = { confidence: 1, candidates: found.candidates, decidedBy };
    if (pick === null) return field.isRequired ? undefined : { key: null, ...certain, status: 'empty' };
    if (pick === 'create') return this.canCreate(mention) ? { key: null, ...certain, status: 'new' } : undefined;
    const row = parentKey === null ? undefined : rows.withKey(pick, parentKey);
    if (!row) return undefined;
    const isShown = found.candidates.some(({ key }) => textOfKey(key) === textOfKey(row.key));
    const candidates = isShown ? found.candidates : [...found.candidates, { ...row, confidence: 0 }];
    return { key: row.key, ...certain, candidates, status: 'linked' };
  }

  private canCreate({ field, parent }: Mention): boolean {
    const hasParent = !field.within || (parent && own(this.matches, parent.pointer)?.status !== 'empty');
    return Boolean(hasParent) && !field.uncreatable && this.knowledge.rowsOf(field).takesRows;
  }

  private chosen(mention: Mention, found: LookedUp): Match | undefined {
    const { key, votes = 0, asked = 0 } = own(this.knowledge.choices ?? {}, spellingWithin(mention)) ?? {};
    const row = key && plausibleAmong(found).find((candidate) => textOfKey(candidate.key) === textOfKey(key));
    if (!row) return undefined;
    if (votes < asked) this.warnings.push(`${describe(mention)} was linked by only ${votes} of ${asked} answers.`);
    // Its likeness counts as one more answer.
    const confidence = rounded((votes + row.confidence) / (asked + 1));
    return { key: row.key, confidence, candidates: found.candidates, status: 'linked', decidedBy: 'model' };
  }

  private byPolicy(mention: Mention, found: LookedUp): Match {
    const { field, pointer } = mention;
    const isRefused = own(this.knowledge.choices ?? {}, spellingWithin(mention))?.key === null;
    const isUnsure = !isRefused && (found.candidates[0]?.confidence ?? 0) >= CONCEIVABLE;
    const status = found.conflict ? 'conflict' : isUnsure ? 'unsure' : 'missing';
    const why = whyOpen(mention, status, found, this.parentKeyOf(mention));
    if (this.knowledge.isProvisional) return without(status, found);
    if (field.missing === 'null') {
      this.warnings.push(`${why} It is left empty.`);
      return without('empty', found);
    }
    // A row that is made in a conflict would be a third that the keys point at.
    if (field.missing === 'create' && !found.conflict && hasText(mention) && this.canCreate(mention)) {
      if (isUnsure) this.warnings.push(`${why} It is taken for a new one.`);
      return without('new', found);
    }
    this.obstacles.push({ path: pointer, message: why, isFinal: field.missing === 'fail' });
    return without(status, found);
  }
}

/** The rows that a model may choose from. It has no say against a key. */
export function plausibleAmong({ candidates, contradicted, conflict }: LookedUp): LookedUp['candidates'] {
  const open = conflict ? [] : candidates.filter((candidate) => !contradicted.has(candidate));
  return (open[0]?.confidence ?? 0) >= CONCEIVABLE ? open : [];
}

function without(status: Match['status'], found: LookedUp): Match {
  return { key: null, confidence: chanceOfNone(found), candidates: found.candidates, status };
}

/** Models write an object of nulls where a document names nothing. */
function isBlank(value: Json): boolean {
  return leafPointers(value).every((pointer) => textOf(valueAt(value, pointer)) === undefined);
}
