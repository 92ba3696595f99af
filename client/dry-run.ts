import { type Model, openModel } from '../activities/calls/model.ts';
import { checkRoom, fittedStage } from '../activities/stages/model-stage.ts';
import { loadPipeline } from '../loader/load.ts';
import { estimateUsage } from '../providers/estimate.ts';
import { untakenFiles } from '../providers/files.ts';
import type { NewDocument } from '../shared/documents.ts';
import { DocumentCalls } from '../shared/extraction/document-calls.ts';
import { placeholdersFor } from '../shared/extraction/placeholders.ts';
import type { OpenCall } from '../shared/extraction/question-calls.ts';
import type { Json } from '../shared/json/json.ts';
import type { ModelRequest } from '../shared/models/call.ts';
import { attachmentsOf } from '../shared/models/files.ts';
import { type LoadedPipeline, modelsInUse, splitOf } from '../shared/pipeline/pipeline.ts';
import { type AskingStage, isAskingStage, stagesOf } from '../shared/pipeline/stages.ts';
import { isAsking, type SplitStep } from '../shared/pipeline/steps.ts';
import type { Boundaries } from '../shared/splitting/boundaries.ts';
import { pagesOf } from '../shared/splitting/pages.ts';
import { boundariesByRules } from '../shared/splitting/rules.ts';
import { sliceOf } from '../shared/splitting/slice.ts';
import { NO_DOCUMENT } from '../shared/steps/document.ts';
import { catchTemplateError } from '../shared/steps/gate.ts';
import { variablesIn } from '../shared/templates/liquid.ts';
import { openInput } from './input.ts';

export interface DryRun {
  /** The first that would be sent. */
  document: string | null;
  requests: {
    stage: string;
    revision: number;
    model: string;
    /** False when "…" stands in it for what an earlier call would give. */
    exact: boolean;
    /** Made when it is read, since each of thousands of chunks repeats the instructions and the schema. */
    readonly body: Json;
  }[];
  /** With every step taken, every revision asked once, and nothing from the cache. `cost` is in USD, and null when a price is unknown. */
  estimate: { documents: number; calls: number; inputTokens: number; outputTokens: number; cost: number | null };
}

interface DryRunOptions {
  batch?: boolean;
  onNotice(message: string): void;
}

/** What a job would send and cost. It needs no server and no key, and makes no call. */
export async function dryRun(file: string, inputs: string[], { batch, onNotice }: DryRunOptions): Promise<DryRun> {
  const loaded = await loadPipeline(file, {}, onNotice);
  await checkRoom(loaded);
  const documents = await openInput(inputs, { ...loaded, onNotice });
  const models = new Map<string, Model>();
  for (const name of modelsInUse(loaded.pipeline)) models.set(name, await openModel(loaded, name, onNotice));
  const asking = stagesOf(loaded.pipeline).filter(isAskingStage);
  const stages = await Promise.all(asking.map((stage) => previewOf(stage, loaded)));

  const split = splitOf(loaded.pipeline);
  if (split && !split.rules) {
    onNotice(
      `Only the models of step "${split.name}" can tell the parts, so the later steps are estimated with each bundle as one.`,
    );
  }

  for (const { step } of asking.filter(({ phase }) => phase === 'choosing')) {
    onNotice(`Step "${step.name}" asks its model only about unsure matches, so those calls are not in the estimate.`);
  }

  for (const { name, examples, secondLook } of loaded.pipeline.steps.filter(isAsking)) {
    if (examples)
      onNotice(
        `Step "${name}" adds up to ${examples.tokens} tokens of examples to each call, which are neither shown nor in the estimate.`,
      );
    if (secondLook)
      onNotice(`Step "${name}" takes a second look only at disputes, so those calls are not in the estimate.`);
  }

  const plan: DryRun = {
    document: null,
    requests: [],
    estimate: { documents: 0, calls: 0, inputTokens: 0, outputTokens: 0, cost: 0 },
  };
  const { estimate } = plan;
  for await (const document of documents) {
    if (document.error) onNotice(document.error.message);
    if (document.status !== 'pending') continue;
    plan.document ??= document.id;
    estimate.documents++;
    const obstacles = new Set<string>();
    const parts = split && partsOf(split, document);
    for (const { name: stage, exact, isAfterSplit, callsFor } of stages) {
      const calls = catchTemplateError(() => (parts && isAfterSplit ? parts : [document]).flatMap(callsFor));
      if ('error' in calls) obstacles.add(calls.error.message);
      for (const { model: name, revision, request } of Array.isArray(calls) ? calls : []) {
        const { provider, settings, price } = models.get(name) as Model;
        const untaken = untakenFiles(settings, attachmentsOf(request));
        if (untaken) {
          obstacles.add(untaken);
          continue;
        }
        if (estimate.documents === 1) {
          plan.requests.push({
            stage,
            revision,
            model: name,
            exact,
            get body() {
              return provider.preview(withoutBytes(request));
            },
          });
        }
        const usage = estimateUsage(request, settings);
        const cost = price(usage, batch && provider.batches ? 'batch' : 'live');
        estimate.calls++;
        estimate.inputTokens += usage.input;
        estimate.outputTokens += usage.output;
        estimate.cost = cost === null || estimate.cost === null ? null : estimate.cost + cost;
      }
    }
    for (const obstacle of obstacles) onNotice(`${document.id}: ${obstacle}`);
  }
  return plan;
}

interface StagePreview {
  name: string;
  exact: boolean;
  isAfterSplit: boolean;
  callsFor(document: NewDocument): OpenCall[];
}

async function previewOf(stage: AskingStage, loaded: LoadedPipeline): Promise<StagePreview> {
  const { earlier, example } = placeholdersFor(stage, loaded.pipeline);
  const unadaptive =
    stage.phase === 'splitting' || stage.phase === 'choosing'
      ? stage
      : { ...stage, step: { ...stage.step, adaptive: false } };
  const asking = await fittedStage(unadaptive, loaded, example);
  const split = splitOf(loaded.pipeline);
  const isAfterSplit = split !== undefined && split.name in stage.sees;
  return {
    name: stage.name,
    exact: !dependsOnCalls(stage) && (!isAfterSplit || split.rules !== undefined),
    isAfterSplit,
    callsFor: (document) => new DocumentCalls(asking, { ...NO_DOCUMENT, ...document, earlier }).openCalls(),
  };
}

/** Undefined when only models can tell. */
function partsOf({ rules }: SplitStep, bundle: NewDocument): NewDocument[] | undefined {
  if (!rules) return undefined;
  const pages = pagesOf(bundle);
  return (boundariesByRules(rules, pages).value as Boundaries).parts
    .map((part) => sliceOf(bundle.text, pages, part))
    .flatMap(({ text, parts, scans }) =>
      text ? { ...bundle, text, parts, attachments: scans.map(({ file }) => file) } : [],
    );
}

function dependsOnCalls(stage: AskingStage): boolean {
  if (stage.phase === 'splitting' || stage.phase === 'choosing') return stage.phase === 'choosing';
  const { prompt, example, examples } = stage.step;
  if (examples && stage.phase === 'extracting') return true;
  if (prompt !== undefined && variablesIn(prompt).some(([name]) => name === 'steps')) return true;
  return stage.phase === 'extracting' && (example === 'auto' || (stage.countedBy ?? stage.after) !== undefined);
}

/** A scan is megabytes of base64, which would bury the prompt. */
function withoutBytes(request: ModelRequest): ModelRequest {
  const messages = request.messages.map((message) => ({
    ...message,
    attachments: message.attachments?.map((file) => ({
      ...file,
      base64: `<${Buffer.byteLength(file.base64, 'base64')} bytes>`,
    })),
  }));
  return { ...request, messages };
}
