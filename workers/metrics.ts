import type { MetricMeter } from '@temporalio/common';
import type { CallRecord } from '../shared/extraction/call-record.ts';

export const BUCKETS = {
  tercet_call_seconds: [0.25, 0.5, 1, 2, 5, 10, 20, 60, 180, 600],
  tercet_call_dollars: [0.0001, 0.001, 0.01, 0.1, 1],
};

/** Counts the calls that are written to the ledger. Labels come from pipelines only, so their number stays small. */
export function callCounter(meter: MetricMeter): (pipeline: string, call: CallRecord) => void {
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
