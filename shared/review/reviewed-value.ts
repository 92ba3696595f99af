import type { StageSuccess } from '../jobs/results.ts';
import { isObject, type Json, type JsonObject, own } from '../json/json.ts';
import { NO_CODE, type Pipeline, type PipelineCode, stepOf } from '../pipeline/pipeline.ts';
import type { HoldingStage } from '../pipeline/stages.ts';
import { type BranchingStep, isAsking } from '../pipeline/steps.ts';
import type { Schema } from '../schema/model.ts';
import { type Boundaries, boundariesSchema, boundaryProblems } from '../splitting/boundaries.ts';
import { endsOf, joined } from '../steps/branching.ts';
import type { StageResult } from '../steps/document.ts';
import { Terms } from '../vocabulary/terms.ts';
import { approved, checked } from './approve.ts';
import { checkRefinements, checkShape, checkTerms, refuse, relinked } from './check.ts';
import { isSameValue } from './decisions.ts';
import type { Candidate } from './types.ts';

/** Of a condition whose branch came to no value. */
const NOTHING: Schema = { root: { kind: 'enum', values: [], nullable: true }, definitions: {} };

/**
 * What a review step puts before its reviewer. The value of a condition or a parallel step is a copy of values in its
 * branches, and later steps may read either, so a correction goes into both.
 */
export class ReviewedValue {
  /** The results that an approval has replaced, by stage. */
  readonly corrected = new Map<string, StageResult>();

  private code = NO_CODE;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly review: HoldingStage,
    private readonly results: Record<string, StageResult>,
  ) {}

  /** The step whose value it is. */
  get from(): string {
    return this.review.step.from as string;
  }

  get stage(): string {
    return this.stageOf(this.from);
  }

  get result(): StageSuccess {
    return this.resultOf(this.from) as StageResult;
  }

  get schema(): Schema {
    return this.schemaOf(this.from);
  }

  get candidates(): Record<string, Candidate[]> {
    const { disputes = [], dissent = [] } = this.result.details;
    const known = new Set(dissent.map(({ path }) => path));
    const found = new Map<string, Candidate[]>();
    // Chunks that contradict each other are a dispute, though each chunk's revisions may agree.
    for (const { path, candidates } of [...dissent, ...disputes.filter((dispute) => !known.has(dispute.path))]) {
      found.set(path, [...(found.get(path) ?? []), ...candidates.map(({ value, models = [] }) => ({ value, models }))]);
    }
    return Object.fromEntries(found);
  }

  /** Without `data`, as it is. Zod's refinements are checked where `code` has them. */
  approve(data: Json | undefined, text: string, code: PipelineCode = NO_CODE): void {
    this.code = code;
    const value = data === undefined ? this.result.value : checkShape(this.schema, data);
    this.correct(this.from, value, text, []);
    // A step comes after those in its branches, so this works outwards.
    for (const step of this.pipeline.steps) {
      if (!('branches' in step) || this.resultOf(step.name)?.status !== 'completed') continue;
      const ends = this.endsOf(step);
      if (ends.some(({ name }) => this.corrected.has(this.stageOf(name)))) this.replace(step.name, joined(step, ends));
    }
  }

  private correct(name: string, value: Json, text: string, path: string[]): void {
    const step = stepOf(this.pipeline, name);
    if ('schema' in step) {
      const old = this.resultOf(name) as StageResult;
      if (step.type === 'split') refuse(boundaryProblems(old.value as Boundaries, value as Boundaries));
      if (isAsking(step)) checkTerms(new Terms(this.pipeline, step), old.value, value, path);
      const linked = relinked(step.schema, old.value, value, path);
      const { zod } = this.code.steps.get(name) ?? {};
      if (zod && !isSameValue(old.value, linked)) checkRefinements(zod, linked, path);
      const result = approved(old, linked, text);
      this.replace(name, this.review.phase === 'reviewing' ? checked(result) : result);
    }
    for (const end of 'branches' in step ? this.endsOf(step) : []) {
      if (step.type === 'condition') this.correct(end.name, value, text, path);
      else this.correct(end.name, own(value as JsonObject, end.name) ?? null, text, [...path, end.name]);
    }
  }

  private schemaOf(name: string): Schema {
    const step = stepOf(this.pipeline, name);
    if (step.type === 'split') return boundariesSchema(step);
    if ('schema' in step) return step.schema;
    const ends = this.endsOf(step as BranchingStep).map((end) => ({ name: end.name, schema: this.schemaOf(end.name) }));
    if (step.type === 'condition') return ends[0]?.schema ?? NOTHING;
    const parts = ends.map((end) => ({ name: end.name, ...withPrefixedDefinitions(end.schema, `${end.name}.`) }));
    return {
      root: {
        kind: 'object',
        fields: parts.map(({ name: key, root }) => ({ name: key, shape: root, required: true })),
      },
      definitions: Object.fromEntries(parts.flatMap(({ definitions }) => Object.entries(definitions))),
    };
  }

  private endsOf(step: BranchingStep): ReturnType<typeof endsOf> {
    return endsOf(this.pipeline, step, (name) => this.resultOf(name));
  }

  private replace(step: string, result: StageSuccess): void {
    this.corrected.set(this.stageOf(step), { ...result, status: 'completed' });
  }

  private resultOf(step: string): StageResult | undefined {
    return this.corrected.get(this.stageOf(step)) ?? own(this.results, this.stageOf(step));
  }

  private stageOf(step: string): string {
    return own(this.review.sees, step) ?? '';
  }
}

/** With a prefix on the names of its definitions, which may then stand beside another schema's. */
function withPrefixedDefinitions({ root, definitions }: Schema, prefix: string): Schema {
  function renamed(part: unknown): unknown {
    if (Array.isArray(part)) return part.map(renamed);
    if (!isObject(part)) return part;
    if (part.kind === 'ref') return { ...part, name: prefix + String(part.name) };
    return Object.fromEntries(Object.entries(part).map(([key, child]) => [key, renamed(child)]));
  }
  const named = Object.entries(definitions).map(([name, shape]) => [prefix + name, renamed(shape)]);
  return { root: renamed(root) as Schema['root'], definitions: Object.fromEntries(named) };
}
