import type { MetricMeter } from '@temporalio/common';
import { DefaultLogger, makeTelemetryFilterString, Runtime } from '@temporalio/worker';
import { cannotServe, type ListenAddress, written } from './listen-address.ts';
import { BUCKETS } from './metrics.ts';

/**
 * Sets up Temporal's runtime, of which a process has one. Its defaults would log to the terminal and take over the
 * process's signals.
 * @param metrics where it serves its figures and tercet's to Prometheus.
 */
export function installRuntime(onNotice: (message: string) => void, metrics?: ListenAddress): void {
  const level = process.env.TERCET_DEBUG ? 'INFO' : 'ERROR';
  try {
    Runtime.install({
      shutdownSignals: [],
      logger: process.env.TERCET_DEBUG
        ? new DefaultLogger(level)
        : new DefaultLogger(level, ({ message }) => onNotice(`Temporal: ${message}`)),
      telemetryOptions: {
        logging: { filter: makeTelemetryFilterString({ core: level, other: 'ERROR' }), forward: {} },
        metrics: metrics && {
          prometheus: {
            bindAddress: written(metrics),
            countersTotalSuffix: true,
            useSecondsForDurations: true,
            histogramBucketOverrides: BUCKETS,
          },
        },
      },
    });
  } catch (error) {
    // Without metrics any runtime will do: an earlier worker's, or that of the program that tercet runs in.
    if (metrics) throw cannotServe('metrics', metrics, error);
  }
}

export function runtimeMeter(): MetricMeter {
  return Runtime.instance().metricMeter;
}
