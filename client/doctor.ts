import { setTimeout as sleep } from 'node:timers/promises';
import { costOf, openModel } from '../activities/calls/model.ts';
import { openMatcher } from '../activities/matching/open-matcher.ts';
import { checkRoom, fittedStage } from '../activities/stages/model-stage.ts';
import { openStore } from '../activities/user-tables/open-store.ts';
import { loadPipeline } from '../loader/load.ts';
import { NO_TEXT } from '../providers/provider.ts';
import type { Provider } from '../providers/types.ts';
import { messageOf, TercetError } from '../shared/errors.ts';
import { placeholdersFor } from '../shared/extraction/placeholders.ts';
import { addTo } from '../shared/lists.ts';
import { CallError, type ModelRequest, type Reply } from '../shared/models/call.ts';
import { dollars } from '../shared/models/money.ts';
import { type FreshPipeline, modelsAsked } from '../shared/pipeline/pipeline.ts';
import type { PipelineSource } from '../shared/pipeline/source.ts';
import { isAskingStage, stagesOf } from '../shared/pipeline/stages.ts';
import { NO_DOCUMENT } from '../shared/steps/document.ts';
import { catchTemplateError } from '../shared/steps/gate.ts';
import { unreachableTemporal } from '../workers/temporal-settings.ts';
import { keysIn } from '../workers/webhooks/signature.ts';
import { within } from './jobs/workflow.ts';
import { type ConnectOptions, Servers } from './servers.ts';

export interface Finding {
  /** Such as `PostgreSQL`, `step save` or `model fast`. */
  subject: string;
  /** After a `warning`, a job would still run. */
  status: 'ok' | 'warning' | 'failed';
  message: string;
}

type Check = (warn: (message: string) => void) => Promise<string>;

const DEADLINE_MS = 10_000;
const TRIES = 3;

/** Checks all that a job will need, with a tiny call for each model and schema. It makes the tables that a job would make. */
export async function doctor(pipeline: PipelineSource | string, options: ConnectOptions = {}): Promise<Finding[]> {
  const servers = await Servers.at(options);
  try {
    const doubts: string[] = [];
    const loaded = await loadPipeline(pipeline, servers.options.env, (doubt) => doubts.push(doubt));
    const ofPipeline: Check = async (warn) => {
      doubts.forEach(warn);
      await checkRoom(loaded);
      for (const { secretEnv } of loaded.service.notify ?? []) keysIn(loaded.env, secretEnv);
      return 'It loads.';
    };
    const ofModels = [...(await requestsOf(loaded))].map(([name, requests]) =>
      find(`model ${name}`, callsOf(loaded, name, requests)),
    );
    return [
      await find('pipeline', ofPipeline),
      ...(await findingsOnServers(servers, loaded)),
      ...(await Promise.all(ofModels)),
    ];
  } finally {
    await servers.close();
  }
}

async function find(subject: string, check: Check): Promise<Finding> {
  const warnings: string[] = [];
  try {
    const message = [await check((warning) => warnings.push(warning)), ...warnings].join(' ');
    return { subject, status: warnings.length > 0 ? 'warning' : 'ok', message };
  } catch (error) {
    return { subject, status: 'failed', message: messageOf(error).replace(', then resume the job', '') };
  }
}

async function findingsOnServers(servers: Servers, loaded: FreshPipeline): Promise<Finding[]> {
  const [postgres, temporal] = await Promise.all([
    find('PostgreSQL', async () => {
      const database = await servers.database();
      if (await database.isReadOnly())
        throw new TercetError('server', 'It is read-only. Have TERCET_DATABASE_URL lead to the primary server.');
      return `Version ${database.version} has tercet's tables.`;
    }),
    find('Temporal', async () => {
      const [client, settings] = await Promise.all([servers.client(), servers.temporal()]);
      const { namespace } = settings;
      await within(client, DEADLINE_MS, () => client.workflowService.describeNamespace({ namespace })).catch(
        (error: unknown) => {
          if (!/not.found/i.test(messageOf(error))) throw unreachableTemporal(settings, error);
          throw new TercetError(
            'server',
            `It has no namespace "${namespace}". Create it, or check TEMPORAL_NAMESPACE.`,
          );
        },
      );
      return `The namespace "${namespace}" answers.`;
    }),
  ]);
  const findings = [postgres, temporal];
  const { steps } = loaded.pipeline;
  // Stores come first, since they may make the tables that are matched.
  for (const step of postgres.status === 'failed'
    ? []
    : steps.toSorted((one, other) => Number(one.type === 'match') - Number(other.type === 'match'))) {
    if (step.type !== 'store' && step.type !== 'match') continue;
    const check: Check = async (warn) => {
      const resources = await servers.resources();
      if (step.type === 'match') return openMatcher(resources, loaded, step).then(() => 'Its rows can be read.');
      for (const { table, rights } of await (await openStore(resources, loaded, step)).missingRights()) {
        warn(`Grant ${rights.join(' and ')} on ${table}, or a document that changes cannot be stored again.`);
      }
      return 'Its tables fit.';
    };
    findings.push(await find(`step ${step.name}`, check));
  }
  return findings;
}

/** By model: one for each schema that it is asked for. */
async function requestsOf(loaded: FreshPipeline): Promise<Map<string, ModelRequest[]>> {
  const requests = new Map<string, ModelRequest[]>();
  for (const asking of stagesOf(loaded.pipeline).filter(isAskingStage)) {
    const { example, ...placeholders } = placeholdersFor(asking, loaded.pipeline);
    const stage = await fittedStage(asking, loaded, example);
    const question = catchTemplateError(() =>
      stage.questionsOf({ ...NO_DOCUMENT, ...placeholders }).questionFor(undefined),
    );
    const schema = 'user' in question ? question.schema : undefined;
    for (const model of modelsAsked(stage)) {
      addTo(requests, model, {
        system: 'Reply with JSON alone.',
        messages: [{ role: 'user', content: NO_TEXT }],
        schema,
        revision: 0,
      });
    }
  }
  return requests;
}

function callsOf(loaded: FreshPipeline, name: string, requests: ModelRequest[]): Check {
  return async (warn) => {
    let takes = 'the key and the schema';
    const model = await openModel(loaded, name, (fallBack) => {
      takes = 'the key';
      warn(fallBack);
    });
    if (model.settings.replies) return 'It answers from a script.';
    let cost: number | null = 0;
    for (const request of requests) {
      const paid: number | null = costOf(model, request, await replyTo(request, model.provider), 'live').cost;
      cost = cost === null || paid === null ? null : cost + paid;
    }
    if (cost === null) warn('Its price is unknown, so a budget needs `price`.');
    const paid = cost === null ? '' : ` The check cost ${dollars(cost)}.`;
    return `${model.settings.model} takes ${takes}, ${model.provider.batches ? 'and its provider has' : 'but has no'} batches.${paid}`;
  };
}

/** A limit that does not lift may be a quota of zero, so it fails the check. */
async function replyTo(request: ModelRequest, provider: Provider): Promise<Reply> {
  for (let tries = 1; ; tries++) {
    try {
      return await provider.complete(request, new AbortController().signal);
    } catch (error) {
      if (!(error instanceof CallError) || !['wait', 'retry'].includes(error.action) || tries === TRIES) throw error;
      await sleep(Math.min(error.retryAfterMs ?? 1000, DEADLINE_MS));
    }
  }
}
