import type { MetricMeter } from '@temporalio/common';
import type { Meters } from '../activities/runtime/resources.ts';
import type { Sql } from '../db/database.ts';
import { readFigures } from '../db/figures.ts';
import { repeating } from './repeating.ts';

const GAUGES_MS = 5000;

export const BUCKETS = {
  tercet_call_seconds: [0.25, 0.5, 1, 2, 5, 10, 20, 60, 180, 600],
  tercet_call_dollars: [0.0001, 0.001, 0.01, 0.1, 1],
  tercet_result_seconds: [0.25, 0.5, 1, 2, 5, 10, 30, 60, 300, 1800, 21_600, 86_400],
};

/** Counts what this process does. Labels come from pipelines only, so their number stays small. */
export function metersOf(meter: MetricMeter): Meters {
  const results = meter.createHistogram('tercet_result_seconds', 'float', undefined, 'From arrival to result');
  const attempts = meter.createCounter('tercet_delivery_attempts', undefined, 'Attempts at webhooks, by outcome');
  return {
    onCall: callCounter(meter),
    onResults(pipeline, all) {
      for (const seconds of all) results.record(Math.max(0, seconds), { pipeline });
    },
    onDelivery: (pipeline, outcome) => attempts.add(1, { pipeline, outcome }),
  };
}

/** Shows how the pipelines stand in the database, so every process has the same figures. Gives the function that stops it. */
export function showFigures(meter: MetricMeter, sql: Sql, pipelines: string[]): () => Promise<void> {
  const gauge = (name: string, description: string) => meter.createGauge(name, 'float', undefined, description);
  const documents = gauge('tercet_documents', 'Documents, by state');
  const backlog = gauge('tercet_backlog_age_seconds', 'Age of the oldest document that is still to do');
  const review = gauge('tercet_review_age_seconds', 'Age of the oldest document that waits for review');
  const spent = gauge('tercet_spent_dollars', 'Cost of all jobs in USD');
  const deliveries = gauge('tercet_deliveries', 'Webhooks that have not got through, by status');
  return repeating(GAUGES_MS, async () => {
    for (const pipeline of pipelines) {
      const figures = await readFigures(sql, pipeline);
      for (const [state, count] of Object.entries(figures.documents)) documents.set(count, { pipeline, state });
      for (const [status, count] of Object.entries(figures.deliveries)) deliveries.set(count, { pipeline, status });
      backlog.set(Math.max(0, figures.backlogSeconds), { pipeline });
      review.set(Math.max(0, figures.reviewSeconds), { pipeline });
      spent.set(figures.dollars, { pipeline });
    }
  });
}

function callCounter(meter: MetricMeter): Meters['onCall'] {
  const calls = meter.createCounter('tercet_calls', undefined, 'Calls, by outcome and by what answered them');
  const waits = meter.createCounter('tercet_call_waits', undefined, 'Times that a provider said to wait');
  const tokens = meter.createCounter('tercet_tokens', undefined, 'Tokens sent and received');
  const seconds = meter.createHistogram('tercet_call_seconds', 'float', undefined, 'Time of a live call');
  const dollars = meter.createHistogram('tercet_call_dollars', 'float', undefined, 'Cost of a call in USD');

  return (pipeline, call) => {
    const labels = { pipeline, model: call.model };
    const source = call.cached ? 'cache' : call.batch === null ? 'live' : 'batch';
    calls.add(1, { ...labels, outcome: call.outcome, source });
    if (call.waits) waits.add(call.waits, labels);
    if (call.inputTokens) tokens.add(call.inputTokens, { ...labels, direction: 'input' });
    if (call.outputTokens) tokens.add(call.outputTokens, { ...labels, direction: 'output' });
    if (call.milliseconds !== null) seconds.record(call.milliseconds / 1000, labels);
    if (call.cost) dollars.record(call.cost, labels);
  };
}
